namespace RbfGen;

/// <summary>
/// This is a linear map from vectors to vectors. Preconditioners and solvers are such maps: they apply an inverse.
/// </summary>
/// <typeparam name="T">The type of the entries.</typeparam>
public interface ILinearOperator<T> : IDisposable
{
    /// <summary>Gets what a report calls it.</summary>
    string Name { get; }

    /// <summary>
    /// Writes the image of <paramref name="x"/> to <paramref name="y"/>, and leaves <paramref name="x"/> as it is.
    /// </summary>
    void Apply(T[] x, T[] y);
}
