namespace RbfGen;

/// <summary>
/// This is a problem's rows as (M2 x)'' + (M1 x)' + F(x, t) = 0, or as F(x) + lambda M1 x = 0. Matrices are assembled
/// once. A coefficient that reads the time scales the rows of its own derivative's matrix.
/// </summary>
internal sealed class DiscreteSystem<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>The step of differences in time, as a share of the run. Their error is of fourth order in it.</summary>
    private const double DifferenceShare = 1e-4;

    private readonly List<Term> terms = [];
    private readonly List<(RowBlock Block, NonlinearTerm Term, Term[][] Arguments)> nonlinear = [];
    private readonly List<RowBlock> changingData = [];
    private readonly T[] data;

    /// <summary>The part of the data that does not change in time.</summary>
    private readonly T[] steadyData;
    private readonly double timeScale;

    /// <param name="space">The method.</param>
    /// <param name="time">The first time.</param>
    /// <param name="duration">The length of the run, which scales differences in time.</param>
    public DiscreteSystem(Discretisation<T> space, double time = 0, double duration = 1)
    {
        Space = space;
        Time = time;
        timeScale = DifferenceShare * duration;
        data = new T[space.Layout.Rows];
        steadyData = new T[data.Length];
        foreach (RowBlock block in space.Layout.Integrands)
        {
            terms.AddRange(Terms(block, Conservative(block)));
            foreach (NonlinearTerm term in block.Statement.Op.Nonlinear)
            {
                nonlinear.Add((block, term, Array.ConvertAll(term.Arguments, argument => Terms(block, argument))));
            }

            var clock = new Clock(time);
            double[] values = block.Tabulate(clock);
            if (clock.WasRead)
            {
                changingData.Add(block);
            }
            else
            {
                AddValues(block, values, steadyData);
            }
        }

        steadyData.CopyTo(data, 0);
        AddChangingData(new(time));

        AssembleMatrices();
    }

    public Discretisation<T> Space { get; }

    public Communicator Communicator => Space.Problem.Communicator;

    public RowBlock[] Blocks => Space.Layout.Blocks;

    public int Rows => data.Length;

    public int Size => Space.Unknowns + Space.Layout.Floating.Length;

    public bool IsLinear => nonlinear.Count == 0;

    /// <summary>Gets the blocks that have a nonlinear term.</summary>
    public IEnumerable<RowBlock> NonlinearBlocks => nonlinear.Select(entry => entry.Block.Owner());

    /// <summary>Gets the blocks that have a term of M1 or M2.</summary>
    public IEnumerable<RowBlock> BlocksWithMass =>
        Blocks.Where(block => terms.Exists(term => term.Order > 0 && ReferenceEquals(term.Block.Owner(), block)));

    public double Time { get; private set; }

    /// <summary>Rises whenever a coefficient changes.</summary>
    public int Version { get; private set; }

    /// <summary>Gets the same for those of the masses, and of the rows without time.</summary>
    public int ConstraintVersion { get; private set; }

    /// <summary>Gets the right-hand sides, which the caller must not change.</summary>
    public T[] Data => data;

    private IEnumerable<Term> AllTerms =>
        terms.Concat(nonlinear.SelectMany(entry => entry.Arguments).SelectMany(argument => argument));

    public void MoveTo(double time)
    {
        if (time == Time)
        {
            return;
        }

        Time = time;
        var clock = new Clock(time);
        AddChangingData(clock);

        foreach (Term term in AllTerms.Where(term => term.Changing is not null))
        {
            double[] next = term.Block.Points.At(clock).Map(term.Changing!.At);
            if (next.AsSpan().SequenceEqual(term.Coefficients))
            {
                continue;
            }

            term.Coefficients = next;
            Version++;
            if (term.Order == term.Block.Owner().TimeOrder)
            {
                ConstraintVersion++;
            }
        }
    }

    /// <summary>Returns M1 x or M2 x; for order 0, the linear terms of F.</summary>
    public T[] Apply(int order, T[] x) =>
        Product(
            terms
                .Where(term => term.Order == order)
                .Select(term => term.Summand(1))
                .Concat(order == 0 ? Space.Stabilisation : []),
            x
        );

    /// <summary>Returns F(x). It is not finite where a nonlinear term is not.</summary>
    public T[] Force(T[] x)
    {
        T[] force = Apply(0, x).Add(-1, data);
        foreach ((RowBlock block, NonlinearTerm term, Term[][] arguments) in nonlinear)
        {
            AddValues(block, Linearise(block, term, arguments, x).Values, force);
        }

        return force;
    }

    /// <summary>
    /// Returns the derivative at x of the sum of F, M1 x and M2 x, with a weight for each block and order.
    /// </summary>
    public Summand<T>[] Jacobian(T[] x, Func<RowBlock, int, double> weight)
    {
        List<Summand<T>> summands = [.. terms.Select(term => term.Summand(weight(term.Block.Owner(), term.Order)))];
        summands.AddRange(Space.Stabilisation.Select(summand => summand with { Weight = weight(summand.Block, 0) }));
        summands.RemoveAll(summand => summand.Weight == 0);

        // The chain rule: each argument's matrices, with their rows scaled by the term's slope in that argument.
        foreach (var (block, function, arguments) in nonlinear.Where(entry => weight(entry.Block.Owner(), 0) != 0))
        {
            foreach (var (slopes, argument) in Linearise(block, function, arguments, x).Partials.Zip(arguments))
            {
                RequireFinite(slopes, block, function);
                foreach (Term term in argument)
                {
                    double[] scales = term.Coefficients is { } own ? [.. own.Zip(slopes, (a, b) => a * b)] : slopes;
                    summands.Add(new(block, term.Matrix, scales, weight(block.Owner(), 0)));
                }
            }
        }

        return [.. summands];
    }

    public T[] Product(IEnumerable<Summand<T>> summands, T[] x)
    {
        var rows = new T[Rows];
        foreach (Summand<T> summand in summands)
        {
            if (summand.Block.Target is null)
            {
                summand.AddTo(rows.AsSpan(summand.Block.Rows), x);
                continue;
            }

            var values = new T[summand.Block.Count];
            summand.AddTo(values, x);
            Space.AddTested(summand.Block, values, rows);
        }

        return rows;
    }

    /// <summary>Returns every field at the nodes, one after another.</summary>
    public double[] Values(T[] x)
    {
        if (Space.Problem.Fields.Length == 1)
        {
            return Space.Values(x, 0);
        }

        return [.. Enumerable.Range(0, Space.Problem.Fields.Length).SelectMany(field => Space.Values(x, field))];
    }

    /// <summary>Returns the unknowns of the first state, or of its rate.</summary>
    public T[] Start(int rates = 0) =>
        StateOf((field, points) => Space.Problem.Start(field, rates, points.At(new(Time))));

    /// <summary>Returns the unknowns of fields that take given values.</summary>
    public T[] StateOf(Func<int, PointSet, double[]> values) =>
        [.. Space.Interpolate(values), .. new T[Space.Layout.Floating.Length]];

    /// <summary>Returns F of the initial formulas, in the rows with time; null if there are none.</summary>
    public T[]? StartForce()
    {
        if (Space.Testing == Testing.Weak)
        {
            return null;
        }

        T[] force = new T[Rows].Add(-1, data);
        foreach (RowBlock block in Blocks.Where(block => block.TimeOrder > 0))
        {
            if (
                Space.Problem.OnStartFormulas(
                    Conservative(block).Rewrite(term => term.Derivative.Subject.Rates == 0 ? [term] : [])
                )
                is not { } steady
            )
            {
                return null;
            }

            force[block.Rows]
                .Add(
                    1,
                    Numbers.FromDoubles<T>(
                        Problem.Tabulate(steady, block.Points.At(new(Time)), "A derivative of the initial state")
                    )
                )
                .CopyTo(force, block.Start);
        }

        return force;
    }

    /// <summary>Tells whether values are finite on every rank.</summary>
    public bool IsFinite(T[] vector) => !Communicator.Any(Numbers.FirstNotFinite<T>(vector) >= 0);

    public string Describe(int row) =>
        Array.FindLast(Blocks, block => block.Start <= row) is { } block
            ? $"{block.Statement} at {block.Points[row - block.Start]}"
            : "";

    [MethodImpl(Jit.Hot)]
    private (double[] Values, double[][] Partials) Linearise(
        RowBlock block,
        NonlinearTerm term,
        Term[][] arguments,
        T[] x
    )
    {
        T[][] inputs = Array.ConvertAll(arguments, argument =>
        {
            var sum = new T[block.Count];
            Array.ForEach(argument, entry => entry.Summand(1).AddTo(sum, x));
            return sum;
        });
        double[] values = new double[block.Count];
        double[][] partials = Array.ConvertAll(inputs, _ => new double[block.Count]);
        PointSet points = block.Points.At(new(Time));
        Span<double> here = stackalloc double[inputs.Length];
        Span<double> slopes = stackalloc double[inputs.Length];
        for (int i = 0; i < values.Length; i++)
        {
            for (int k = 0; k < here.Length; k++)
            {
                here[k] = inputs[k][i].Uniform;
            }

            values[i] = term.Function(here, points[i], slopes);
            for (int k = 0; k < here.Length; k++)
            {
                partials[k][i] = slopes[k];
            }
        }

        return (values, partials);
    }

    /// <summary>
    /// Moves a mass m(t) under the derivative: m u' = (m u)' - m' u, and m u'' = (m u)'' - 2 (m' u)' + m'' u.
    /// </summary>
    private Op Conservative(RowBlock block) =>
        block.Statement.Op.Rewrite(term =>
        {
            int rates = term.Derivative.Subject.Rates;
            if (rates == 0 || !Changes(term, block.Points))
            {
                return [term];
            }

            return rates == 1 ? [term, Lowered(term, 1, -1)] : [term, Lowered(term, 1, -2), Lowered(term, 2, 1)];
        });

    /// <summary>
    /// Moves one or two derivatives in time from a term's field to its coefficient, and scales the result.
    /// </summary>
    private OpTerm Lowered(OpTerm term, int order, double factor)
    {
        // These are twelve times the central differences on five points.
        double[] stencil = order == 1 ? [1, -8, 0, 8, -1] : [-1, 16, -30, 16, -1];
        double divisor = 12 * Math.Pow(timeScale, order);
        double Change(Point p, int steps) => term.At(p.At(new(p.Time + steps * timeScale))) - term.At(p);
        double Coefficient(Point p) =>
            factor * stencil.Select((weight, k) => weight * Change(p, k - 2)).Sum() / divisor;

        var subject = term.Derivative.Subject;
        return new(term.Derivative.Of(subject with { Rates = subject.Rates - order }), 0, Coefficient);
    }

    /// <summary>
    /// Asks for all operators on the same points together, and for each once, so that stencils are factored once.
    /// </summary>
    private void AssembleMatrices()
    {
        foreach (var group in AllTerms.GroupBy(term => (term.Block.Points, term.Block.IsCondition, term.Field)))
        {
            Term[][] sharing = [.. group.GroupBy(term => term.Operator.Op.Key).Select(users => users.ToArray())];
            Functionals[] operators = Array.ConvertAll(sharing, users => users[0].Operator);
            OperatorMatrix<T>[] matrices = Space.Matrices(group.First().Block, group.Key.Field, operators);
            foreach ((Term[] users, OperatorMatrix<T> matrix) in sharing.Zip(matrices))
            {
                foreach (Term term in users)
                {
                    term.Matrix = matrix;
                }
            }
        }
    }

    private void AddChangingData(Clock clock)
    {
        if (changingData.Count > 0)
        {
            steadyData.CopyTo(data, 0);
            changingData.ForEach(block => AddValues(block, block.Tabulate(clock), data));
        }
    }

    /// <summary>Adds values at a block's points to the rows.</summary>
    private void AddValues(RowBlock block, double[] values, T[] rows)
    {
        if (block.Target is null)
        {
            Vectors.AddTo<T>(rows.AsSpan(block.Rows), 1, Numbers.FromDoubles<T>(values));
        }
        else
        {
            Space.AddTested(block, Numbers.FromDoubles<T>(values), rows);
        }
    }

    private void RequireFinite(double[] slopes, RowBlock block, NonlinearTerm function)
    {
        int bad = Numbers.FirstNotFinite(slopes);
        if (Communicator.First(bad >= 0 ? $"{block.Points[bad]}" : null) is { } place)
        {
            throw new SolveException(
                $"The derivative of {function.Name} is not finite at {place}. "
                    + "Give a first guess, with Initial, at which it is."
            );
        }
    }

    /// <summary>Tells whether a term's coefficient reads the time at any of the points.</summary>
    private bool Changes(OpTerm term, PointSet points)
    {
        if (term.Variable is null || Space.Problem.Question != Question.Evolution)
        {
            return false;
        }

        var clock = new Clock(Time);
        _ = points.At(clock).Map(term.At);
        return clock.WasRead;
    }

    private Term[] Terms(RowBlock block, Op op) =>
        [
            .. op
                .Terms.Select(term => term.Derivative.Subject)
                .Distinct()
                .SelectMany(subject =>
                {
                    Op part = op.Part(subject);
                    PointSet points = block.Points.At(new(Time));
                    ILookup<bool, OpTerm> changes = part.Terms.ToLookup(term => Changes(term, points));
                    Term Of(Op spatial) =>
                        new(
                            block,
                            subject.Rates + subject.Eigenvalues,
                            PosedProblem.IndexOf(subject.Field, Space.Layout.Fields),
                            new(points, spatial)
                        );
                    return changes[true]
                        .Select(term => Of(Op.Of(term.Derivative)).Scaled(term, points.Map(term.At)))
                        .Concat(changes.Contains(false) ? [Of(new(changes[false], shapes: part.Shapes))] : []);
                }),
        ];

    private sealed class Term(RowBlock block, int order, int owner, Functionals rows)
    {
        public RowBlock Block => block;

        public int Order => order;

        public int Field => owner;

        public Functionals Operator => rows;

        /// <summary>The system's constructor sets this, once it has gathered all terms.</summary>
        public OperatorMatrix<T> Matrix { get; set; } = null!;

        public OpTerm? Changing { get; private set; }

        public double[]? Coefficients { get; set; }

        public Term Scaled(OpTerm changing, double[] coefficients)
        {
            Changing = changing;
            Coefficients = coefficients;
            return this;
        }

        public Summand<T> Summand(double weight) => new(block, Matrix, Coefficients, weight);
    }
}
