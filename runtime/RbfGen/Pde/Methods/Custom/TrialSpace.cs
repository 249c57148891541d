namespace RbfGen;

/// <summary>
/// These are trial functions of your own, for <see cref="Method.Collocation"/>. A field is a sum of multiples of them.
/// They are evaluated from several threads at once.
/// </summary>
public abstract class TrialSpace
{
    /// <summary>Gets the number of functions. It may not be more than the number of nodes.</summary>
    public abstract int Count { get; }

    /// <summary>Writes one partial derivative of every function at a point.</summary>
    /// <param name="point">The point.</param>
    /// <param name="orders">The order of the derivative along each axis. All are 0 for the value.</param>
    /// <param name="values">Receives one number for each function.</param>
    public abstract void Evaluate(Point point, ReadOnlySpan<int> orders, Span<double> values);
}
