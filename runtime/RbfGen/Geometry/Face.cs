using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// This is a patch of one solid of a domain, in the world. Only the part that the set operations leave is boundary.
/// </summary>
internal sealed class Face(Domain domain, Solid solid, Patch patch)
{
    private const double Step = 1e-5;

    /// <summary>A point of the patch's border is tested from this far within it, where it has two sides.</summary>
    private const double Inset = 1e-6;

    /// <summary>The search for the nearest point ends after this many steps, or at a step this small.</summary>
    private const int MostProjections = 12;

    private const double SettledStep = 1e-10;

    /// <summary>Tangents that are this nearly dependent, as at a pole, give no direction to move in.</summary>
    private const double RankTolerance = 1e-12;

    public Patch Patch => patch;

    public Solid Solid => solid;

    public double Rounding => domain.Rounding;

    public bool CanBeCut => domain.Region is not RbfGen.Solid;

    private int Dimension => domain.Dimension;

    public static Face[] AllOf(Domain domain, Region region) =>
        [.. region.Solids.SelectMany(solid => solid.Shape.Boundary.Select(patch => new Face(domain, solid, patch)))];

    public double[] At(ReadOnlySpan<double> u)
    {
        Span<double> local = stackalloc double[Dimension];
        var x = new double[Dimension];
        patch.Map(u, local);
        solid.Placement.ToWorld(local, x);
        return x;
    }

    /// <summary>Gets 1 where its solid's outward normal is the domain's, and -1 where that solid is a hole.</summary>
    public int Orientation => domain.Region.Orientation(solid);

    /// <summary>Returns the outward normal of its own solid. It is not finite where the patch has none.</summary>
    [MethodImpl(Jit.Hot)]
    public double[] Outward(ReadOnlySpan<double> u)
    {
        Span<double> local = stackalloc double[Dimension];
        Span<double> direction = stackalloc double[Dimension];
        var normal = new double[Dimension];
        patch.Map(u, local);
        patch.Normal(u, local, direction);
        solid.Placement.Normal(direction, normal);
        return normal;
    }

    /// <summary>
    /// Returns the domain's outward normal, or null where this point of the patch is not on the domain's boundary.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public double[]? Normal(ReadOnlySpan<double> u)
    {
        Span<double> within = stackalloc double[u.Length];
        Span<double> inner = stackalloc double[Dimension];
        Span<double> outer = stackalloc double[Dimension];
        double[] normal = Outward(u);
        if (!double.IsFinite(normal[0]) || !CanBeCut)
        {
            return double.IsFinite(normal[0]) ? normal : null;
        }

        for (int k = 0; k < u.Length; k++)
        {
            within[k] = Math.Clamp(u[k], Inset, 1 - Inset);
        }

        double[] x = At(within);
        TensorPrimitives.MultiplyAdd<double>(normal, -domain.Tolerance, x, inner);
        TensorPrimitives.MultiplyAdd<double>(normal, domain.Tolerance, x, outer);
        bool behind = domain.Region.Contains(inner, solid, true);
        if (behind == domain.Region.Contains(outer, solid, false))
        {
            return null;
        }

        // Where two solids share a surface, it belongs to the first.
        foreach (Solid earlier in domain.Region.Solids.TakeWhile(other => other != solid))
        {
            if (earlier.Contains(inner) != earlier.Contains(outer) && IsAlongside(earlier, x, normal))
            {
                return null;
            }
        }

        TensorPrimitives.Multiply<double>(normal, behind ? 1 : -1, normal);
        return normal;
    }

    /// <summary>Returns the user's name for the point, the patch's own, and the two joined by a full stop.</summary>
    public string[] Names(ReadOnlySpan<double> u)
    {
        var local = new double[Dimension];
        patch.Map(u, local);
        string[] names = (solid.Label?.Invoke(new(local, 0, 1, Dimension)), patch.Face) switch
        {
            ({ } label, { } face) => [label, face, $"{label}.{face}"],
            ({ } label, null) => [label],
            (null, { } face) => [face],
            _ => [NodeSet.Unnamed],
        };
        return patch.Group is null ? names : [.. names, patch.Group];
    }

    /// <summary>
    /// Returns the area of the patch for a unit of its parameters: the volume that its tangents span.
    /// </summary>
    public double Stretch(ReadOnlySpan<double> u)
    {
        double volume = 1;
        double[][] tangents = Tangents(u);
        for (int k = 0; k < tangents.Length && volume > 0; k++)
        {
            double length = TensorPrimitives.Norm<double>(tangents[k]);
            volume *= length;
            foreach (double[] later in tangents.AsSpan(k + 1))
            {
                TensorPrimitives.MultiplyAdd<double>(
                    tangents[k],
                    -TensorPrimitives.Dot<double>(tangents[k], later) / (length * length),
                    later,
                    later
                );
            }
        }

        return volume;
    }

    /// <summary>
    /// Returns the parameters of the patch's point nearest to x, by Gauss-Newton steps from a start that is close.
    /// </summary>
    public double[] Closest(double[] x, double[] start)
    {
        double[] u = [.. start];
        for (int iteration = 0; iteration < MostProjections && u.Length > 0; iteration++)
        {
            using var tangents = new Dense<Real64>(
                Numbers.AsReal([.. Tangents(u).SelectMany(tangent => tangent)]),
                Dimension,
                u.Length
            );
            using Dense<Real64> gap = new(
                Numbers.AsReal([.. x.Zip(At(u), (wanted, reached) => wanted - reached)]),
                Dimension,
                1
            );
            using Dense<Real64> move = new(u.Length, 1);
            new PivotedQr<Real64>(tangents.All, RankTolerance).Solve(gap.All, move.All);
            double[] before = u;
            u = [.. u.Select((value, k) => Math.Clamp(value + move.All[k, 0].Uniform, 0, 1))];
            if (TensorPrimitives.Distance<double>(u, before) < SettledStep)
            {
                break;
            }
        }

        return u;
    }

    /// <summary>
    /// A surface that crosses this one also parts the two test points, where they straddle the crossing. A shared one
    /// does so all round.
    /// </summary>
    private bool IsAlongside(Solid other, double[] x, double[] normal) =>
        Enumerable
            .Range(0, Dimension)
            .All(axis =>
                new[] { -1, 1 }.Any(sign =>
                {
                    double[] Probe(double side) =>
                        [
                            .. x.Select(
                                (value, i) =>
                                    value
                                    + domain.Tolerance
                                        * (
                                            1000 * sign * ((i == axis ? 1 : 0) - normal[axis] * normal[i])
                                            + side * normal[i]
                                        )
                            ),
                        ];
                    return other.Contains(Probe(-1)) != other.Contains(Probe(1));
                })
            );

    /// <summary>Differences are taken in the shape's own coordinates, so that a far offset costs no digits.</summary>
    [MethodImpl(Jit.Hot)]
    private double[][] Tangents(ReadOnlySpan<double> u)
    {
        Span<double> moved = stackalloc double[u.Length];
        Span<double> ahead = stackalloc double[Dimension];
        Span<double> behind = stackalloc double[Dimension];
        var tangents = new double[u.Length][];
        for (int k = 0; k < u.Length; k++)
        {
            double low = Math.Max(0, u[k] - Step);
            double high = Math.Min(1, u[k] + Step);
            u.CopyTo(moved);
            moved[k] = high;
            patch.Map(moved, ahead);
            moved[k] = low;
            patch.Map(moved, behind);
            for (int axis = 0; axis < Dimension; axis++)
            {
                ahead[axis] = (ahead[axis] - behind[axis]) / (high - low);
            }

            tangents[k] = new double[Dimension];
            solid.Placement.Direction(ahead, tangents[k]);
        }

        return tangents;
    }
}
