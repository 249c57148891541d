namespace RbfGen;

/// <summary>
/// A well-formed problem could not be solved: its system is singular, an iteration failed, or a time step is unstable.
/// </summary>
/// <param name="message">The cause and the cure.</param>
public sealed class SolveException(string message) : InvalidOperationException(message);
