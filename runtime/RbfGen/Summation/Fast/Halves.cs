namespace RbfGen;

/// <summary>
/// This class moves polynomials between a box and its children. Degrees that the child does not have are dropped.
/// </summary>
internal sealed unsafe class Halves(ChebyshevGrid parent, ChebyshevGrid child) : IDisposable
{
    private readonly Dense<Real64>[] sides =
    [
        .. new[] { -1, 1 }.Select((parent.Order > child.Order ? parent : child).Halved),
    ];

    public int LargerCount => Math.Max(parent.Count, child.Count);

    public void AddToChild(Real64* from, int octant, Real64* to, Real64* scratch) =>
        ChebyshevGrid.AddMapped(
            from,
            ((ReadOnlySpan<Block<Real64>>)[Along(octant, 0), Along(octant, 1), Along(octant, 2)])[..parent.Dimension],
            to,
            scratch
        );

    public void AddToParent(Real64* from, int octant, Real64* to, Real64* scratch) =>
        ChebyshevGrid.AddMapped(
            from,
            (
                (ReadOnlySpan<Block<Real64>>)
                    [Along(octant, 0).Transposed, Along(octant, 1).Transposed, Along(octant, 2).Transposed]
            )[..parent.Dimension],
            to,
            scratch
        );

    public void Dispose() => Array.ForEach(sides, side => side.Dispose());

    private Block<Real64> Along(int octant, int axis) => sides[octant >> axis & 1].All[..parent.Order, ..child.Order];
}
