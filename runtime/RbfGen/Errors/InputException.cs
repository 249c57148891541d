namespace RbfGen;

/// <summary>
/// RbfGen refuses the data or the statement that it was given. The message names the cause and the cure.
/// </summary>
public sealed class InputException : ArgumentException
{
    internal InputException(string message, string? paramName = null)
        : base(message, paramName) { }

    internal InputException(string message, Exception cause)
        : base(message, cause) { }

    /// <summary>
    /// Tells whether an exception is one of RbfGen's refusals, which the user can cure. Any other that RbfGen throws,
    /// apart from a cancellation, a null argument or a failure of the file system, is a bug.
    /// </summary>
    public static bool IsRefusal(Exception failure) =>
        failure
            is InputException
                or InputOutOfRangeException
                or InvalidRequestException
                or SolveException
                or InsufficientMemoryException
                or InvalidDataException { InnerException: InputException }
                or ArithmeticException { InnerException: InputException };

    /// <summary>
    /// Tells whether an exception is a refusal, or a lack of files, rights or memory: anything but a bug or a
    /// cancellation.
    /// </summary>
    internal static bool IsCurable(Exception failure) =>
        IsRefusal(failure) || failure is IOException or UnauthorizedAccessException or OutOfMemoryException;

    internal static ArithmeticException Overflow(string message) => new(message, new InputException(message));

    /// <summary>
    /// Returns the refusal of a file's content. InvalidDataException is sealed, so it carries the refusal within.
    /// </summary>
    internal static InvalidDataException InFile(string message) => new(message, new InputException(message));
}
