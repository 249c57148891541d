namespace RbfGen;

public sealed partial class Domain
{
    /// <summary>Nodes on the boundary and inside, about <paramref name="spacing"/> apart.</summary>
    /// <exception cref="ArgumentException">The domain is empty, or the spacing is too coarse for its walls.</exception>
    /// <exception cref="InsufficientMemoryException">There would be too many nodes.</exception>
    public NodeSet Fill(double spacing, NodeOptions? options = null)
    {
        var wanted = Spacing.Of(spacing);
        if (Curved is null)
        {
            return new NodeFiller(this, wanted, options ?? new()).Fill();
        }

        double count = Math.Ceiling(Curved.Measure / Math.Pow(spacing, Curved.Freedom));
        return FillCount((int)Math.Min(int.MaxValue, count));
    }

    /// <summary>
    /// Nodes whose spacing is a function of position. It should change by less than half of itself over one spacing, be
    /// defined on every surface of the domain's shapes, and allow calls from several threads at once.
    /// </summary>
    public NodeSet Fill(Func<Point, double> spacing, NodeOptions? options = null) =>
        new NodeFiller(new(Solid, PeriodicAxes), Spacing.Of(spacing), options ?? new()).Fill();

    /// <summary>About this many nodes, at a constant spacing that is searched for: usually within 1%.</summary>
    public NodeSet FillCount(int count, NodeOptions? options = null)
    {
        Require.AtLeast(count, 2);
        if (Curved is not null)
        {
            Memory.Require(300.0 * count, $"A sphere of {count} nodes", "Use a larger spacing.");
            return NodeSet.From(this, Curved.Nodes(count));
        }

        double spacing =
            Size
            / 1000
            * Math.Pow(
                Math.Max(
                    1,
                    Feasibility.CountNodes(this, new(Size / 1000), options?.Cancellation ?? default, refuses: false)
                ) / count,
                1.0 / Dimension
            );
        NodeSet best = Fill(spacing, options);
        NodeSet last = best;
        for (int attempt = 0; attempt < 8 && Math.Abs(best.Count - count) > 0.005 * count; attempt++)
        {
            last = Fill(spacing *= Math.Pow((double)last.Count / count, 1.0 / Dimension), options);
            best = Math.Abs(last.Count - count) < Math.Abs(best.Count - count) ? last : best;
        }

        return best;
    }
}
