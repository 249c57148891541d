namespace RbfGen;

public sealed partial class Domain
{
    /// <summary>A node of the sphere takes about this many bytes.</summary>
    private const double CurvedNodeBytes = 300;

    /// <summary>The search for a count stops within this share of it, or after this many more fills.</summary>
    private const double CountTolerance = 0.005;

    private const int MostRefills = 8;

    /// <summary>Its first guess scales the estimated count at a spacing of the domain's size over this.</summary>
    private const double ProbeDivisions = 1000;

    /// <summary>Returns nodes on the boundary and inside, about <paramref name="spacing"/> apart.</summary>
    /// <exception cref="ArgumentException">The domain is empty, or the spacing is too coarse for its walls.</exception>
    /// <exception cref="InsufficientMemoryException">There would be too many nodes.</exception>
    public NodeSet Fill(double spacing, NodeOptions? options = null)
    {
        var wanted = Spacing.Of(spacing);
        if (Skin is not null)
        {
            return NodeSet.OnSkin(this, Skin, wanted, options ?? new());
        }

        if (Curved is null)
        {
            return new NodeFiller(this, wanted, options ?? new()).Fill();
        }

        double count = Math.Ceiling(Curved.Measure / Math.Pow(spacing, Curved.Freedom));
        return FillCount((int)Math.Min(int.MaxValue, count));
    }

    /// <summary>
    /// Returns nodes whose spacing is a function of position. It should change by less than half of itself over one
    /// spacing, be defined on every surface of the domain's shapes, and allow calls from several threads at once.
    /// </summary>
    public NodeSet Fill(Func<Point, double> spacing, NodeOptions? options = null) =>
        Skin is null
            ? new NodeFiller(new(Solid, this), Spacing.Of(spacing), options ?? new()).Fill()
            : NodeSet.OnSkin(this, Skin, Spacing.Of(spacing), options ?? new());

    /// <summary>Returns about this many nodes, at a constant spacing that is searched for: usually within 1%.</summary>
    public NodeSet FillCount(int count, NodeOptions? options = null)
    {
        Require.AtLeast(count, 2);
        if (Curved is not null)
        {
            Memory.Require(CurvedNodeBytes * count, $"A sphere of {count} nodes", "Use a larger spacing.");
            return NodeSet.From(this, Curved.Nodes(count));
        }

        double tried = SpacingFor(count, options?.Cancellation ?? default);
        NodeSet best = Fill(tried, options);
        NodeSet last = best;
        for (int attempt = 0; attempt < MostRefills && Math.Abs(best.Count - count) > CountTolerance * count; attempt++)
        {
            tried = Rescaled(tried, last.Count, count);
            last = Fill(tried, options);
            if (Math.Abs(last.Count - count) < Math.Abs(best.Count - count))
            {
                best = last;
            }
        }

        return best;
    }

    /// <summary>Estimates the spacing that gives some number of nodes, without placing any.</summary>
    internal double SpacingFor(int count, CancellationToken cancellation)
    {
        if (Skin is not null)
        {
            // A node of equilateral triangles has two of them to itself.
            double coarse = Size / Math.Sqrt(count);
            return Math.Sqrt(Skin.Rough(_ => coarse, cancellation).Area / count / double.SinPi(1 / 3.0));
        }

        double probe = Size / ProbeDivisions;
        return Rescaled(
            probe,
            Math.Max(1, Feasibility.CountNodes(this, new(probe), cancellation, refuses: false)),
            count
        );
    }

    private double Rescaled(double spacing, double found, int wanted) =>
        spacing * Math.Pow(found / wanted, 1.0 / (Skin is null ? Dimension : 2));
}
