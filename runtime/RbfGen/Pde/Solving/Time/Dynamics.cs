using static System.FormattableString;

namespace RbfGen;

/// <summary>A state is the unknowns x at a time, the variables y that the steppers advance, and y'.</summary>
internal sealed class State<T>(double time, T[] x, T[] y, Func<T[]> rate)
    where T : unmanaged, ILanes<T>
{
    public double Time => time;

    public T[] X => x;

    public T[] Y => y;

    public T[] Rate => field ??= rate();

    /// <summary>
    /// Gets the numbers that a stepper carries to its next step. It keeps none itself, so that a run can resume from a
    /// state.
    /// </summary>
    public double[] Notes { get; private set; } = [];

    /// <summary>Gets the same for vectors.</summary>
    public T[][] History { get; private set; } = [];

    public State<T> Carrying(double[] notes, params T[][] history)
    {
        Notes = notes;
        History = history;
        return this;
    }
}

/// <summary>
/// This is a discrete system as y' = f(y, t). y holds p = M1 x + (M2 x)' for every row and then, if any row is of
/// second order, q = M2 x. So p' = -F(x) and q' = p - M1 x, and rows without time are constraints that every stage
/// meets.
/// </summary>
internal sealed class Dynamics<T>(DiscreteSystem<T> system, SolveOptions options) : IDisposable
    where T : unmanaged, ILanes<T>
{
    /// <summary>The rate of a changing mass is a central difference over this share of the run.</summary>
    private const double DifferenceShare = 1e-6;

    /// <summary>
    /// An implicit step of this share of the run meets the constraints, and changes nothing else that matters.
    /// </summary>
    private const double ProjectionShare = 1e-7;

    private readonly Newton<T> explicitStages = new(system, options);
    private readonly Newton<T> implicitStages = new(system, options);
    private readonly int rows = system.Rows;
    private readonly bool hasSecond = system.Blocks.Any(block => block.TimeOrder == 2);

    public DiscreteSystem<T> System => system;

    public CancellationToken Cancellation => options.Cancellation;

    /// <summary>Gets the solver of the stages that do the work.</summary>
    public Newton<T> Solver => implicitStages.Factorisations > 0 ? implicitStages : explicitStages;

    public int Factorisations => explicitStages.Factorisations + implicitStages.Factorisations;

    public double? SpectralRadius { get; set; }

    /// <summary>Gets the stretches of y that move, each with one unit.</summary>
    public Range[] Moving { get; } =
    [
        .. system.Blocks.SelectMany(block =>
            Enumerable
                .Range(0, block.TimeOrder)
                .Select(half => (half * system.Rows + block.Start)..(half * system.Rows + block.Start + block.Count))
        ),
    ];

    /// <summary>
    /// Tells whether y and the constraints determine x. They do not where a constraint lacks its own unknown, as
    /// incompressibility lacks the pressure.
    /// </summary>
    public bool HasExplicitForm =>
        system.Blocks.All(block =>
            block.TimeOrder > 0
                ? block.Layer == 0 || block.IsCondition
                : block.Statement.OrderIn(system.Space.Layout.Fields[block.Field]) >= 0
        );

    /// <summary>Returns the initial state, changed where it must be to meet the conditions.</summary>
    public State<T> Start(double duration)
    {
        double time = system.Time;
        T[] x = system.Start();
        T[] y = system.Apply(1, x);
        if (hasSecond)
        {
            T[] Mass(double at) => Moved(at).Apply(2, x);
            double step = DifferenceShare * duration;
            y.Add(0.5 / step, Mass(time + step).Add(-1, Mass(time - step)));
            y = [.. y.Add(1, Moved(time).Apply(2, system.Start(rates: 1))), .. Mass(time)];
        }

        if (HasExplicitForm)
        {
            State<T> state = Stage(time, 0, y, x);
            return system.StartForce() is { } force
                ? new(time, state.X, state.Y, () => Rate(force, state.Y, Moved(time).Apply(1, state.X)))
                : state;
        }

        // The first of two tiny implicit steps projects onto the constraints, and the second finds the fields that keep
        // them.
        State<T> projected = Stage(time, ProjectionShare * duration, y, x);
        if (hasSecond)
        {
            // That moved the state at a huge rate. The given rate is put back, and projected in its turn.
            projected = Stage(time, ProjectionShare * duration, [.. y[..rows], .. projected.Y[rows..]], projected.X);
        }

        return Stage(time, ProjectionShare * duration, projected.Y, projected.X);
    }

    /// <summary>Returns the state with y = b + gamma f(y, time).</summary>
    public State<T> Stage(double time, double gamma, T[] b, T[] guess)
    {
        options.Cancellation.ThrowIfCancellationRequested();
        Moved(time);
        if (!system.IsFinite(b))
        {
            throw Overflow(time);
        }

        T[] x = (gamma == 0 ? explicitStages : implicitStages).Solve(guess, gamma, Right(b, gamma));
        if (!system.IsFinite(x))
        {
            throw Overflow(time);
        }

        T[] first = system.Apply(1, x);
        T[] y = hasSecond ? [.. first, .. system.Apply(2, x)] : first;
        foreach (RowBlock block in system.Blocks.Where(block => block.TimeOrder == 2))
        {
            for (int i = block.Start; i < block.Start + block.Count; i++)
            {
                y[i] = gamma == 0 ? b[i] : first[i] + (y[rows + i] - b[rows + i]) / gamma;
            }
        }

        // After an implicit stage the rate is known without F, which would magnify errors in stiff modes.
        return new(time, x, y, () =>
            gamma == 0 ? Rate(Moved(time).Force(x), y, first) : new T[y.Length].Add(1 / gamma, y.Plus(-1, b))
        );
    }

    /// <summary>Returns the derivative of f at a state, as a map on the entries of <see cref="Moving"/>.</summary>
    public Func<double[], double[]> Linearised(State<T> state)
    {
        Stage(state.Time, 0, state.Y, state.X);
        Summand<T>[] stiffness = system.Jacobian(state.X, (block, order) => order == 0 && block.TimeOrder > 0 ? 1 : 0);
        return change =>
        {
            T[] y = Scatter(change);
            T[] x = explicitStages.Inverse(Right(y, 0));
            return Gather(Rate(system.Product(stiffness, x), y, hasSecond ? system.Apply(1, x) : []));
        };
    }

    /// <summary>Returns the same as a matrix, if there is memory for so many copies of it.</summary>
    public MathNet.Numerics.LinearAlgebra.Matrix<double> DenseJacobian(State<T> state, int copies)
    {
        if (system.Communicator.Count != 1)
        {
            throw new InputException(
                "This stepper stores dense matrices, and so does not run across ranks. Use Stepper.Adaptive or Bdf2."
            );
        }

        int size = Gather(state.Y).Length;
        Memory.Require(
            8.0 * copies * size * size,
            $"This stepper's dense matrix of order {size}",
            "Use another stepper."
        );
        Func<double[], double[]> linearised = Linearised(state);
        return MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.DenseOfColumnArrays(
            Enumerable
                .Range(0, size)
                .Select(j => linearised([.. Enumerable.Range(0, size).Select(i => i == j ? 1.0 : 0)]))
        );
    }

    public double[] Gather(T[] y) => [.. Moving.SelectMany(range => Numbers.ToDoubles(y[range]))];

    public T[] Scatter(double[] moving)
    {
        var y = new T[hasSecond ? 2 * rows : rows];
        int next = 0;
        foreach ((int start, int count) in Moving.Select(range => range.GetOffsetAndLength(y.Length)))
        {
            Numbers.FromDoubles<T>(moving.AsSpan(next, count)).CopyTo(y, start);
            next += count;
        }

        return y;
    }

    public void Dispose()
    {
        explicitStages.Dispose();
        implicitStages.Dispose();
    }

    public static SolveException Overflow(double time) =>
        new(
            Invariant($"The solution overflows by time {time:G6}. ")
                + "Either it blows up, or the scheme is unstable: use a smaller step, an implicit "
                + "stepper, or another method."
        );

    private DiscreteSystem<T> Moved(double time)
    {
        system.MoveTo(time);
        return system;
    }

    private T[] Right(T[] b, double gamma)
    {
        var right = new T[rows];
        foreach (RowBlock block in system.Blocks.Where(block => block.TimeOrder > 0))
        {
            (block.TimeOrder == 1 ? b.AsSpan(block.Rows) : b[rows..][block.Rows].Add(gamma, b[block.Rows])).CopyTo(
                right.AsSpan(block.Rows)
            );
        }

        return right;
    }

    private T[] Rate(T[] force, T[] y, T[] first)
    {
        var rate = new T[y.Length];
        foreach (RowBlock block in system.Blocks.Where(block => block.TimeOrder > 0))
        {
            Vectors.AddTo<T>(rate.AsSpan(block.Rows), -1, force.AsSpan(block.Rows));
            if (block.TimeOrder == 2)
            {
                y[block.Rows].Add(-1, first[block.Rows]).CopyTo(rate, rows + block.Start);
            }
        }

        return rate;
    }
}
