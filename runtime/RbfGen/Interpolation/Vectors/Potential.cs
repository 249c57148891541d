namespace RbfGen;

/// <summary>
/// This is the way in which a scalar function gives a vector field: as its gradient, or as a curl. The matrix-valued
/// kernel of a fit is the sum over its potentials of that operator, applied to the scalar kernel in both points
/// (Narcowich and Ward, "Generalized Hermite interpolation via matrix-valued conditionally positive definite
/// functions", 1994).
/// </summary>
/// <param name="IsDivergenceFree">Whether it gives a curl, and not a gradient.</param>
/// <param name="Components">The terms of each component of the field.</param>
internal sealed record Potential(bool IsDivergenceFree, Potential.Term[][] Components)
{
    /// <summary>Returns the potentials of a structure. Those with no divergence come first.</summary>
    public static Potential[] Of(VectorStructure structure, int dimension, bool onSphere)
    {
        Potential[] curls = (onSphere, dimension) switch
        {
            (true, _) => [SurfaceCurl()],
            (_, 2) => [Curl(2, dimension)],
            _ => [Curl(0, dimension), Curl(1, dimension), Curl(2, dimension)],
        };
        Potential gradient = Gradient(dimension, onSphere);
        return structure switch
        {
            VectorStructure.DivergenceFree => curls,
            VectorStructure.CurlFree => [gradient],
            _ => [.. curls, gradient],
        };
    }

    /// <summary>
    /// Returns the operator that takes the potential to <paramref name="outer"/> of a component of its field.
    /// </summary>
    public Op Then(Op outer, int component)
    {
        Op Composed(Term term)
        {
            Op inner = term.Coordinates.Length == 0 ? outer : outer.AsPartials(Components.Length);
            inner = term.Coordinates.Aggregate(inner, AfterCoordinate);
            return term.Sign * (inner * Op.Of(Derivative.Along(term.Axis)));
        }

        return new(Components[component].SelectMany(term => Composed(term).Terms));
    }

    /// <summary>Returns the curl of the potential times the unit vector of an axis.</summary>
    private static Potential Curl(int axis, int dimension)
    {
        Term[] Component(int i) =>
            ((axis - i + 3) % 3) switch
            {
                2 => [new(1, [], (i + 1) % 3)],
                1 => [new(-1, [], (i + 2) % 3)],
                _ => [],
            };
        return new(true, [.. Enumerable.Range(0, dimension).Select(Component)]);
    }

    /// <summary>
    /// Returns x cross the gradient (Narcowich, Ward and Wright, "Divergence-free RBFs on surfaces", 2007).
    /// </summary>
    private static Potential SurfaceCurl()
    {
        static Term[] Component(int i) => [new(1, [(i + 1) % 3], (i + 2) % 3), new(-1, [(i + 2) % 3], (i + 1) % 3)];
        return new(true, [Component(0), Component(1), Component(2)]);
    }

    /// <summary>On the sphere the gradient loses its radial part, x (x . grad).</summary>
    private static Potential Gradient(int dimension, bool onSphere)
    {
        Term[] Component(int i) =>
            [new(1, [], i), .. Enumerable.Range(0, onSphere ? dimension : 0).Select(j => new Term(-1, [i, j], j))];
        return new(false, [.. Enumerable.Range(0, dimension).Select(Component)]);
    }

    /// <summary>
    /// Returns the operator that takes f to op (x f), for one coordinate x. By the product rule, a derivative of order
    /// n in x is x times itself, plus n times the derivative of one order less.
    /// </summary>
    private static Op AfterCoordinate(Op op, int axis)
    {
        IEnumerable<OpTerm> Lowered(OpTerm term)
        {
            int[] orders = [.. term.Derivative.Orders];
            int order = orders.ElementAtOrDefault(axis);
            if (order > 0)
            {
                orders[axis]--;
                yield return new(new(0, orders), 0, p => order * term.At(p));
            }
        }

        return op.Times(p => p[axis]) + new Op(op.Terms.SelectMany(Lowered));
    }

    /// <summary>This is Sign, times some coordinates, times the derivative along Axis.</summary>
    internal readonly record struct Term(int Sign, int[] Coordinates, int Axis);
}
