using Complex = System.Numerics.Complex;

namespace RbfGen;

/// <summary>These are the dense systems of boundary integral equations, real or complex.</summary>
internal static class BoundarySystem
{
    /// <summary>
    /// The point across lies at most this phase away, which is well short of the first node of a standing wave.
    /// </summary>
    private const double PhaseAcross = 0.75;

    /// <summary>It also lies within this share of the panel's length.</summary>
    private const double ShareAcross = 0.2;

    /// <summary>
    /// It must be this clear of every other panel, as a share of its step, or the step is halved up to this often.
    /// </summary>
    private const double Clearance = 0.99;

    private const int MostHalvings = 8;

    /// <summary>Filling the rows is about this share of the work.</summary>
    private const double FillShare = 0.8;

    /// <summary>Beyond this condition number, no digit is left.</summary>
    private const double HighestCondition = 1e15;

    /// <summary>This keeps the scale of an empty column finite.</summary>
    private const double Tiny = 1e-300;

    /// <summary>
    /// Returns the row of an equation on the boundary: the layers' integral there, plus a multiple of u. For waves it
    /// gains i times the integral at a point just across, where the field vanishes. Without that it fails at each
    /// resonance of the far side.
    /// </summary>
    /// <param name="layers">The layers.</param>
    /// <param name="target">A point of their boundary.</param>
    /// <param name="side">1 if the field lives in their region, and -1 if it lives outside.</param>
    /// <returns>The row, and the point across if there is one.</returns>
    public static (Complex[] Row, Vec? Across) Equation(Layers layers, Target target, int side)
    {
        Complex[] row = layers.Row(target, Derivative.None, own: -0.5 * side);
        if (!layers.IsComplex)
        {
            return (row, null);
        }

        Panel panel = target.On!.Panel;
        double distance = Math.Min(
            PhaseAcross / layers.Equation.WaveNumber,
            ShareAcross * panel.Slope(0.5, 0.5).Length
        );
        Vec step = panel.Area(target.U).Unit * (side * distance);
        for (int halving = 0; halving < MostHalvings; halving++, step *= 0.5)
        {
            Spot across = target.Place with { Offset = target.Place.Offset + step };
            if (layers.Nearest(across)[0].Gap.Length > Clearance * step.Length)
            {
                Complex[] vanishing = layers.Row(new(across), Derivative.None);
                return ([.. row.Zip(vanishing, (own, other) => own + Complex.ImaginaryOne * other)], across.Whole);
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
        double rowCopies = test is null ? 1 : 4;
        Memory.Require(
            (double)sizeof(double) * parts * n * (parts * n + rowCopies * count),
            $"A boundary integral equation of {n} unknowns",
            "Use fewer patches, or a lower degree."
        );

        // Each row is stored as a column: its real parts, and then any imaginary ones.
        using var rows = new Dense<Real64>(parts * (n + 1), count);
        void Fill(int i, int _)
        {
            Complex[] entries = row(i);
            IEnumerable<double> imaginary = isComplex ? entries.Select(z => z.Imaginary) : [];
            Numbers.AsReal([.. entries.Select(z => z.Real), .. imaginary]).CopyTo(rows.All.Column(i));
        }

        monitor.Part(0, FillShare).For(count, () => 0, Fill);

        int[] all = [.. Enumerable.Range(0, rows.All.Rows)];
        using Dense<Real64>? tested = test is null
            ? null
            : WeakAssembler
                .Product(test, SparseRows.Full(rows.All.Transposed, all, all.Length), monitor.Cancellation)
                .ToDense(all);
        return SolveSquare(tested?.All ?? rows.All.Transposed, n, parts, method, monitor.Part(FillShare, 1));
    }

    /// <summary>
    /// Solves n rows, each with n entries and a right-hand side, in one part or in a real and an imaginary one.
    /// </summary>
    private static (Complex[] Solution, SolveReport Report) SolveSquare(
        Block<Real64> system,
        int n,
        int parts,
        string method,
        ProgressMonitor monitor
    )
    {
        // A complex entry a + i b is the block (a, -b; b, a).
        Real64 Entry(int i, int j)
        {
            (int rowPart, int row) = Math.DivRem(i, n);
            (int columnPart, int column) = Math.DivRem(j, n + 1);
            if (rowPart == columnPart)
            {
                return system[row, column];
            }

            Real64 imaginary = system[row, n + 1 + column];
            return rowPart == 0 ? -imaginary : imaginary;
        }

        // Fluxes near a singular corner have tiny columns, so each column is scaled.
        int size = parts * n;
        var matrix = new Dense<Real64>(size, size);
        var scales = new double[size];
        [MethodImpl(Jit.Hot)]
        void FillColumn(int j)
        {
            for (int i = 0; i < size; i++)
            {
                matrix.All[i, j] = Entry(i, j + j / n);
            }

            scales[j] = 1 / (Vectors.Largest<Real64>(matrix.All.Column(j)) + Tiny);
        }

        Workers.For(size, FillColumn);
        using var solver = new ScaledDense<Real64>(matrix, scales, leastSquares: false, monitor);
        double condition = solver.IsSingular ? double.PositiveInfinity : solver.EstimateCondition();
        if (!(condition < HighestCondition))
        {
            throw new SolveException(
                "The boundary integral equation is singular. "
                    + "The wave number may be a resonance, or a separate part of the domain may have no condition "
                    + "on the value."
            );
        }

        Real64[] right = [.. Enumerable.Range(0, size).Select(i => Entry(i, n))];
        double[] x = Numbers.ToDoubles(solver.Solve<Real64>(right));
        Complex[] solution = [.. Enumerable.Range(0, n).Select(j => new Complex(x[j], parts == 2 ? x[n + j] : 0))];
        return (solution, new(method, solver.Name, n, condition) { Factorisations = 1 });
    }
}
