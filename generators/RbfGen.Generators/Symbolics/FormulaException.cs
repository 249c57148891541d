namespace RbfGen.Generators.Symbolics;

/// <summary>This says why a formula cannot be turned into code.</summary>
internal enum Fault
{
    Syntax,
    Condition,
    Function,
    Undefined,
    TooCostly,
}

/// <summary>
/// This is a fault of the user's formula. <see cref="Origin"/> is the front end's own mark of the place.
/// </summary>
internal sealed class FormulaException(Fault fault, string message) : Exception(message)
{
    public Fault Fault { get; } = fault;

    public object? Origin { get; set; }
}
