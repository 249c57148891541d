using Complex = System.Numerics.Complex;

namespace RbfGen;

/// <summary>The dense systems of boundary integral equations, real or complex.</summary>
internal static class BoundarySystem
{
    /// <summary>
    /// The row of an equation on the boundary: the layers' integral there, plus a multiple of u. For waves it gains i
    /// times the integral at a point just across, where the field vanishes. Without that it fails at each resonance of
    /// the far side.
    /// </summary>
    /// <param name="layers">The layers.</param>
    /// <param name="target">A point of their boundary.</param>
    /// <param name="side">1 if the field lives in their region, and -1 if it lives outside.</param>
    /// <returns>The row, and the point across if there is one.</returns>
    public static (Complex[] Row, Vec? Across) Equation(Layers layers, Target target, int side)
    {
        Complex[] row = layers.Row(target, Derivative.None, own: -0.5 * side);
        Vec step = target.On!.Panel.Area(target.U) is var area
            ? area.Unit
                * (side * Math.Min(0.75 / layers.Equation.WaveNumber, 0.2 * target.On.Panel.Slope(0.5, 0.5).Length))
            : default;
        for (int halving = 0; halving < 8 && layers.IsComplex; halving++, step *= 0.5)
        {
            Spot across = target.Place with { Offset = target.Place.Offset + step };
            if (layers.Nearest(across)[0].Gap.Length > 0.99 * step.Length)
            {
                return (
                    [
                        .. row.Zip(layers.Row(new(across), Derivative.None), (own, other) =>
                            own + Complex.ImaginaryOne * other
                        ),
                    ],
                    across.Whole
                );
            }
        }

        return (row, null);
    }

    /// <param name="count">The number of rows.</param>
    /// <param name="unknowns">The number of unknowns.</param>
    /// <param name="isComplex">Whether any entry is.</param>
    /// <param name="row">Each row, with its right-hand side last.</param>
    /// <param name="test">For Galerkin's method, the weighted test functions at each row.</param>
    /// <param name="method">Its name in the report.</param>
    /// <param name="monitor">Progress and cancellation.</param>
    public static (Complex[] Solution, SolveReport Report) Solve(
        int count,
        int unknowns,
        bool isComplex,
        Func<int, Complex[]> row,
        SparseRows? test,
        string method,
        ProgressMonitor monitor
    )
    {
        int parts = isComplex ? 2 : 1;
        int n = unknowns;
        Memory.Require(
            8.0 * parts * n * (parts * n + (test is null ? 1.0 : 4.0) * count),
            $"A boundary integral equation of {n} unknowns",
            "Use fewer patches, or a lower degree."
        );
        using var rows = new Dense<Real64>(parts * (n + 1), count);
        monitor
            .Part(0, 0.8)
            .For(
                count,
                () => 0,
                (i, _) =>
                {
                    Complex[] entries = row(i);
                    Numbers
                        .AsReal([.. entries.Select(z => z.Real), .. isComplex ? entries.Select(z => z.Imaginary) : []])
                        .CopyTo(rows.All.Column(i));
                }
            );
        int[] all = [.. Enumerable.Range(0, rows.All.Rows)];
        using Dense<Real64>? tested = test is null
            ? null
            : WeakAssembler
                .Product(test, SparseRows.Full(rows.All.Transposed, all, all.Length), monitor.Cancellation)
                .ToDense(all);
        Block<Real64> system = tested?.All ?? rows.All.Transposed;

        // A complex entry a + i b is the block (a, -b; b, a). Fluxes near a singular corner have tiny columns.
        Real64 Entry(int i, int j) =>
            i / n == j / (n + 1) ? system[i % n, j % (n + 1)] : (i < n ? -1 : 1) * system[i % n, n + 1 + j % (n + 1)];
        var matrix = new Dense<Real64>(parts * n, parts * n);
        var scales = new double[parts * n];
        Workers.For(parts * n, [MethodImpl(Jit.Hot)] (j) =>
        {
            for (int i = 0; i < parts * n; i++)
            {
                matrix.All[i, j] = Entry(i, j + j / n);
            }

            scales[j] = 1 / (Vectors.Largest<Real64>(matrix.All.Column(j)) + 1e-300);
        });
        using var solver = new ScaledDense<Real64>(matrix, scales, leastSquares: false, monitor.Part(0.8, 1));
        double condition = solver.IsSingular ? double.PositiveInfinity : solver.EstimateCondition();
        if (!(condition < 1e15))
        {
            throw new SolveException(
                "The boundary integral equation is singular. "
                    + "The wave number may be a resonance, or a separate part of the domain may have no condition "
                    + "on the value."
            );
        }

        double[] x = Numbers.ToDoubles(
            solver.Solve<Real64>([.. Enumerable.Range(0, parts * n).Select(i => Entry(i, n))])
        );
        return (
            [.. Enumerable.Range(0, n).Select(j => new Complex(x[j], isComplex ? x[n + j] : 0))],
            new(method, solver.Name, n, condition) { Factorisations = 1 }
        );
    }
}
