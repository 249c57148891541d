using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// This class solves the rows gamma^q F(x) + gamma^(q-1) M1 x + gamma^(q-2) M2 x = b, where q is a row's order in time:
/// a steady problem, or one stage of a time step. The line search asks for a shorter next step (Deuflhard's natural
/// monotonicity test), which does not depend on how rows are scaled and serves least squares too. A linear system takes
/// one solve.
/// </summary>
internal sealed class Newton<T>(DiscreteSystem<T> system, SolveOptions options) : IDisposable
    where T : unmanaged, ILanes<T>
{
    private const double ShortestStep = 1e-4,
        SlowContraction = 0.2;

    /// <summary>
    /// A solution near zero is measured against this share of the first step, and not against itself.
    /// </summary>
    private const double LeastScale = 1e-3;

    /// <summary>No correction can be asked to fall below this multiple of the discretisation's own accuracy.</summary>
    private const double AccuracyMargin = 10;

    /// <summary>
    /// A correction that has stopped shrinking is always rounding below the first share, and never above the second.
    /// </summary>
    private const double SureNoise = 1e-8,
        MostNoise = 1e-3;

    /// <summary>
    /// This is the rounding of a sum of weights, in units of the largest weight's last place and the root of their
    /// count.
    /// </summary>
    private const double RoundingUnits = 100;

    private readonly int unknowns = system.Space.Problem.Nodes.Halo is null
        ? system.Size
        : (int)system.Communicator.Sum(system.Rows) + system.Space.Layout.Floating.Length;
    private readonly int haloNodes = system.Space.Problem.Nodes.Halo is { } halo
        ? (int)system.Communicator.Max(halo.Owners.Length - halo.Own.Count)
        : 0;
    private Solver<T>? solver;
    private (double Gamma, int Version) factored;
    private Lazy<double> condition = new(1.0);

    public int Factorisations { get; private set; }

    /// <summary>Gets the root mean square at the nodes of each step of the last solve.</summary>
    public List<double> Steps { get; } = [];

    private bool IsSteady => system.Space.Problem.Question == Question.Steady;

    public static double Weight(RowBlock block, int order, double gamma) =>
        order > block.TimeOrder ? 0 : Math.Pow(gamma, block.TimeOrder - order);

    /// <summary>Factors a sum of matrices. It returns null if the system is singular.</summary>
    public static Solver<T>? TryFactor(DiscreteSystem<T> system, Summand<T>[] matrix, ProgressMonitor monitor)
    {
        Solver<T> solver = system.Space.Factor(matrix, monitor);
        if (solver.IsSingular)
        {
            solver.Dispose();
        }

        return solver.IsSingular ? null : solver;
    }

    public static SolveException Singular(DiscreteSystem<T> system, string figure = "") =>
        new(
            $"The system is singular{figure}. Either the conditions do not fix the solution, an operator "
                + "vanishes at some node, or the kernel is constant, a polynomial or far too flat. "
                + (
                    system.IsLinear
                        ? "Check the conditions and coefficients, or use a larger epsilon."
                        : "Check the conditions, or give a first guess with Initial at which the Jacobian is regular."
                )
        );

    public T[] Solve(T[] x, double gamma, T[]? b)
    {
        Steps.Clear();
        if (IsLinear(gamma))
        {
            // The data of differential rows belongs to F, so it takes F's weight.
            Factor(x, gamma, again: false);
            return Finite(Inverse(Weighted(system.Data, 0, gamma).Add(1, b ?? [])));
        }

        T[] residual = Residual(x, gamma, b);
        RequireFiniteStart(residual);
        bool isFresh = Factor(x, gamma, again: IsSteady);

        // J(x) step = F(x)
        Iterate current = Corrected(x, residual);
        double firstSize = current.Size;
        while (Steps.Count < options.MaxIterations)
        {
            Steps.Add(current.Size);

            // x <- x - damping * step, halved until the next correction shrinks. An old Jacobian is renewed instead.
            double damping = 1;
            Iterate trial = Along(current, damping, gamma, b);
            if (HasConverged(current, trial, firstSize))
            {
                Steps.Add(trial.Size);
                return trial.X.Add(-1, trial.Step);
            }

            while (isFresh && !(trial.Size <= (1 - damping / 4) * current.Size))
            {
                if (damping <= ShortestStep)
                {
                    throw Failure(
                        $"no step along its direction comes closer, after {Steps.Count - 1} iteration(s)",
                        trial.Residual
                    );
                }

                damping /= 2;
                trial = Along(current, damping, gamma, b);
            }

            // A factorisation from another state is kept while it converges fast.
            bool keepsFactors = !IsSteady && damping == 1 && trial.Size <= SlowContraction * current.Size;
            Iterate best = trial.Size < current.Size ? trial : current;
            isFresh = !keepsFactors && Factor(best.X, gamma, again: true);
            current = keepsFactors ? trial : Corrected(best.X, best.Residual);
        }

        throw Failure(
            Invariant($"after {options.MaxIterations} iterations its step is still {Steps[^1]:0e+0}"),
            current.Residual
        );
    }

    private void RequireFiniteStart(T[] residual)
    {
        int bad = Numbers.FirstNotFinite<T>(residual);
        if (system.Communicator.First(bad >= 0 ? system.Describe(bad) : null) is { } row)
        {
            throw new SolveException(
                $"Newton's method cannot start: {row} is not finite. Give a first guess, with Initial, at which it is."
            );
        }
    }

    private Iterate Corrected(T[] x, T[] residual)
    {
        T[] step = Inverse(residual);
        return new(x, residual, step, Size(step));
    }

    /// <summary>
    /// Takes a share of an iterate's step. Where the equations have no value, the next step counts as infinite.
    /// </summary>
    private Iterate Along(Iterate from, double damping, double gamma, T[]? b)
    {
        options.Cancellation.ThrowIfCancellationRequested();
        T[] x = from.X.Plus(-damping, from.Step);
        T[] residual = Residual(x, gamma, b);
        return system.IsFinite(residual) ? Corrected(x, residual) : new(x, residual, [], double.PositiveInfinity);
    }

    /// <summary>
    /// Tells whether the correction after a full step is within the tolerance, or has stalled at the rounding error.
    /// </summary>
    private bool HasConverged(Iterate before, Iterate after, double firstSize)
    {
        double scale = Math.Max(Size(after.X), LeastScale * firstSize);
        double tolerance = Math.Max(options.Tolerance, AccuracyMargin * system.Space.Accuracy);
        if (after.Size <= tolerance * scale)
        {
            return true;
        }

        bool hasStalled = after.Size > before.Size / 2;
        return hasStalled && IsNoise(Math.Max(before.Size, after.Size), scale, before.X);
    }

    /// <summary>Returns the size of the first step from x, in a steady problem.</summary>
    public double FirstStep(T[] x)
    {
        T[] residual = Residual(x, 0, null);
        if (!system.IsFinite(residual))
        {
            return double.PositiveInfinity;
        }

        Factor(x, 0, again: true);
        return Size(Inverse(residual));
    }

    /// <summary>Returns the solution of the system that was last factored.</summary>
    public T[] Inverse(T[] b)
    {
        T[] x = solver!.Solve(b);
        return x.Length == system.Size ? x : x[..system.Size];
    }

    public T[] Residual(T[] x, double gamma, T[]? b)
    {
        T[] residual = Weighted(system.Force(x), 0, gamma).Add(-1, b ?? []);
        foreach ((int k, int field) in system.Space.Layout.Floating.Index())
        {
            residual.Add(1, system.Space.Layout.Source(field, x[system.Space.Unknowns + k]));
        }

        for (int order = 1; order <= system.Blocks.Max(block => block.TimeOrder); order++)
        {
            residual.Add(1, Weighted(system.Apply(order, x), order, gamma));
        }

        return residual;
    }

    /// <summary>Returns what is known of the last factorisation and solve.</summary>
    public SolveReport Report(Method method) =>
        new(method.ToString()!, solver!.Name, unknowns, condition.Value)
        {
            HaloNodes = haloNodes,
            Iterations = solver.Iterations,
            Factorisations = Factorisations,
            NewtonSteps = IsSteady ? [.. Steps] : [],
        };

    public void Dispose() => solver?.Dispose();

    private bool IsLinear(double gamma) => system.NonlinearBlocks.All(block => Weight(block, 0, gamma) == 0);

    private T[] Weighted(T[] rows, int order, double gamma)
    {
        var weighted = new T[rows.Length];
        foreach (RowBlock block in system.Blocks)
        {
            double weight = Weight(block, order, gamma);
            Vectors.AddTo<T>(weighted.AsSpan(block.Rows), weight, weight == 0 ? [] : rows.AsSpan(block.Rows));
        }

        return weighted;
    }

    /// <summary>
    /// Tells whether it made a new factorisation. An explicit stage does not hold the coefficients of differential
    /// rows.
    /// </summary>
    private bool Factor(T[] x, double gamma, bool again)
    {
        (double, int) wanted = (gamma, MatrixVersion(gamma));
        if (solver is not null && !again && !system.Communicator.Any(factored != wanted))
        {
            return false;
        }

        solver?.Dispose();
        solver = null;
        Summand<T>[] jacobian = system.Jacobian(x, (block, order) => Weight(block, order, gamma));
        var monitor = new ProgressMonitor(IsSteady && system.IsLinear ? options.Progress : null, options.Cancellation);
        solver = TryFactor(system, jacobian, monitor) ?? throw Singular(system);
        factored = wanted;
        condition = new(solver.EstimateCondition);
        Factorisations++;
        return true;
    }

    /// <summary>
    /// Counts the changes to a linear system's matrix. A nonlinear one may keep old factors, so its count is 0.
    /// </summary>
    private int MatrixVersion(double gamma)
    {
        if (!IsLinear(gamma))
        {
            return 0;
        }

        return gamma == 0 ? system.ConstraintVersion : system.Version;
    }

    private double Size(T[] x) => system.Communicator.Rms(system.Values(x));

    /// <summary>
    /// The weights of a flat kernel cancel, and leave rounding errors in proportion to their own size.
    /// </summary>
    private bool IsNoise(double size, double scale, T[] x)
    {
        double rounding = Math.ScaleB(RoundingUnits * Vectors.Largest<T>(x) * Math.Sqrt(x.Length), -T.Bits);
        double noise = Math.Max(SureNoise * scale, Math.Min(MostNoise * scale, rounding));
        return system.Communicator.Any(size <= noise);
    }

    /// <summary>An iterate is a point with its residual, the Newton step from it, and that step's size.</summary>
    private readonly record struct Iterate(T[] X, T[] Residual, T[] Step, double Size);

    private T[] Finite(T[] x)
    {
        if (IsSteady && !system.IsFinite(x))
        {
            throw Singular(system);
        }

        return x;
    }

    private SolveException Failure(string cause, T[] residual)
    {
        double Magnitude(int row) =>
            double.IsFinite(residual[row].Uniform) ? Math.Abs(residual[row].Uniform) : double.MaxValue;
        int row = Enumerable.Range(0, residual.Length).MaxBy(Magnitude);
        string? worst = system.Communicator.First(
            system.Communicator.Max(Magnitude(row)) == Magnitude(row) ? system.Describe(row) : null
        );
        return new(
            Invariant($"Newton's method failed{(IsSteady ? "" : Invariant($" at time {system.Time:G6}"))}: ")
                + Invariant($"{cause}. The largest residual is in {worst}, and the condition number is ")
                + Invariant($"{condition.Value:0e+0}. ")
                + (
                    IsSteady
                        ? "There may be no solution. If there is, start nearer to it with Initial, as from the "
                            + "solution for a smaller parameter."
                        : "Use a smaller time step."
                )
        );
    }
}
