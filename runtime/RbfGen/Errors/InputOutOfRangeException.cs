namespace RbfGen;

/// <summary>RbfGen refuses a number that is outside the range which the message gives.</summary>
public sealed class InputOutOfRangeException : ArgumentOutOfRangeException
{
    internal InputOutOfRangeException(string? paramName, object? actualValue, string message)
        : base(paramName, actualValue, message) { }
}
