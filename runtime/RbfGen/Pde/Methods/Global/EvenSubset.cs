namespace RbfGen;

/// <summary>
/// This class thins nodes by taking, each time, the one that is farthest from those taken, in units of its own spacing.
/// </summary>
internal static class EvenSubset
{
    /// <summary>Boundary nodes count as this much farther, since errors gather at the boundary.</summary>
    private const double BoundaryPreference = 1.5;

    [MethodImpl(Jit.Hot)]
    public static PointSet Of(NodeSet nodes, int count)
    {
        Memory.Require(
            8.0 * count * nodes.Count,
            $"Least squares on {nodes.Count} nodes",
            "Use fewer nodes, or a local method."
        );
        double[] units =
        [
            .. nodes.Spacings.Select(
                (spacing, i) => Math.Pow((i < nodes.BoundaryCount ? BoundaryPreference : 1) / spacing, 2)
            ),
        ];
        double[] gaps = [.. units.Select(_ => double.PositiveInfinity)];
        var chosen = new int[count];
        for (int k = 1; k < count; k++)
        {
            for (int i = 0; i < gaps.Length; i++)
            {
                gaps[i] = Math.Min(gaps[i], units[i] * nodes.Points.SquaredDistance(i, nodes.Points, chosen[k - 1]));
            }

            chosen[k] = System.Numerics.Tensors.TensorPrimitives.IndexOfMax<double>(gaps);
        }

        return nodes.Points.Subset(chosen.Order());
    }
}
