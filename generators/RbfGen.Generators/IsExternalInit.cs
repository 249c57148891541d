namespace System.Runtime.CompilerServices;

/// <summary>This class lets records compile for netstandard2.0.</summary>
internal static class IsExternalInit;
