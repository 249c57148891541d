namespace RbfGen;

/// <summary>A result, or the installation, lacks what was asked of it, as a local fit lacks a power function.</summary>
public sealed class InvalidRequestException : InvalidOperationException
{
    internal InvalidRequestException(string message, Exception? cause = null)
        : base(message, cause) { }
}
