using System.ComponentModel;

namespace RbfGen.CompilerServices;

/// <summary>This holds what the generator adds to a type marked [NonlinearOperator].</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface INonlinearOperator
{
    /// <summary>Returns the derivatives of the fields that it reads.</summary>
    Op[] Arguments();

    /// <summary>Returns its value for these values of its arguments, and its derivative in each.</summary>
    double Evaluate(ReadOnlySpan<double> u, Point p, Span<double> partials);
}

/// <summary>This holds what the generator adds to a type marked [ExactSolution].</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface IExactSolution
{
    /// <summary>Gets the highest order that was generated.</summary>
    int MaxOrder { get; }

    /// <summary>Returns, for each derivative, its order in time and then along each axis.</summary>
    int[][] Orders();

    /// <summary>Writes every derivative.</summary>
    void Evaluate(Point p, Span<double> partials);
}
