namespace RbfGen;

/// <summary>This holds what is asked of a problem.</summary>
internal enum Question
{
    Steady,
    Evolution,
    Modes,
}

/// <summary>
/// This is a problem that has been checked for one question. Every term names its field, and normals are written out.
/// </summary>
internal sealed record PosedProblem
{
    public const string OnlyField = "u";

    private readonly Problem problem;

    public PosedProblem(Problem problem, Question question, NodeSet? withHalo = null)
    {
        this.problem = problem;
        Nodes = withHalo ?? problem.Nodes;
        Question = question;
        Interpretation = new(Nodes, WrittenEquations, IsAxisymmetric);
        IEnumerable<string?> named = problem
            .Statements.SelectMany(statement => statement.Op.Derivatives)
            .SelectMany(FieldsOf);
        Fields = [.. named.Distinct().OfType<string>().DefaultIfEmpty(OnlyField)];

        Statement[] all = [.. problem.Statements.Concat(OnAxis()).Select(Bound)];
        Statement[] equations = Array.FindAll(all, statement => statement.Boundary is null);
        if (equations.Length != Fields.Length)
        {
            throw new InputException(
                $"The problem has {equations.Length} equation(s) for {Fields.Length} field(s): "
                    + $"{string.Join(", ", Fields)}. Give one with Interior for each, and keep the problem that "
                    + "each call returns."
            );
        }

        RequireTermsFor(question, all);
        bool holdsEigenvalue = all.SelectMany(statement => statement.Op.Derivatives)
            .Any(derivative => derivative.Subject.Eigenvalues > 0);
        if (question == Question.Modes && !holdsEigenvalue)
        {
            if (Fields.Length != 1)
            {
                throw new InputException(
                    "No term of the system holds the eigenvalue. Add terms such as Op.Eigenvalue * Op.Field(name)."
                );
            }

            Op mass = Op.Eigenvalue * Op.Field(Fields[0]);
            equations = [equations[0] with { Op = equations[0].Op - mass, Written = equations[0].Written - mass }];
        }

        int[] owner = Matching.Best(Fields.Length, Fields.Length, (field, e) =>
            Matching.Affinity(equations[e], Fields[field])
        );
        Equations = Array.ConvertAll(owner, e => equations[e]);
        ILookup<string, Statement> conditions = all.Where(statement => statement.Boundary is not null)
            .ToLookup(statement => statement.Boundary!);
        Parts = BoundaryPart.Of(this, conditions, problem.OpenParts);

        // IndexOf refuses a first state or an exact solution for a field that no equation has.
        foreach (
            string? field in problem
                .Starts.Select(start => start.Subject.Field)
                .Concat(problem.Exact.Select(exact => exact.Field))
        )
        {
            _ = IndexOf(field);
        }
    }

    public NodeSet Nodes { get; init; }

    public Communicator Communicator => Nodes.Communicator;

    public Question Question { get; }

    public string[] Fields { get; }

    /// <summary>Gets, for each field, the equation that mainly determines it.</summary>
    public Statement[] Equations { get; init; }

    public BoundaryPart[] Parts { get; init; }

    public IEnumerable<Statement> Statements => Equations.Concat(Parts.SelectMany(part => part.Conditions));

    public (double[] Place, double Strength)[] PointSources => problem.PointSources;

    /// <summary>Gets the equations as the user wrote them.</summary>
    public Statement[] WrittenEquations => Array.FindAll(problem.Statements, statement => statement.Boundary is null);

    private Interpretation Interpretation { get; }

    public MaterialContact[] Contacts => problem.Contacts;

    public bool IsAxisymmetric => problem.IsAxisymmetric;

    /// <summary>Tells whether a conductivity jumps, or a contact has a resistance.</summary>
    public bool HasMaterials =>
        Contacts.Length > 0
        || problem
            .Statements.SelectMany(statement => statement.Op.Derivatives)
            .Any(derivative => derivative.Law is { } law && new Conduction(law, Nodes, null).Jumps);

    /// <summary>Gets the law of the stress in the equations, if they hold one.</summary>
    public ElasticLaw? Solid =>
        problem
            .Statements.Where(statement => statement.Boundary is null)
            .SelectMany(statement => statement.Op.Derivatives)
            .Select(derivative => derivative.Stress?.Law)
            .FirstOrDefault(law => law is not null);

    public Support[] Supports => problem.Supports;

    public Load[] Loads => problem.Loads;

    public bool IsGeneralSolid =>
        Supports.Length + Loads.Length > 0 || (Solid is { } law && (!law.IsPlain || IsAxisymmetric));

    public bool HasStart => problem.Starts.Length > 0;

    /// <summary>Tells whether some statement holds a value, and not only derivatives.</summary>
    public bool HasLevel =>
        Statements.Any(statement => statement.Op.Derivatives.Any(derivative => derivative.Order == 0));

    public static int IndexOf(string? field, IReadOnlyList<string> fields)
    {
        if (field is null && fields.Count == 1)
        {
            return 0;
        }

        if (fields.ToList().IndexOf(field!) is not (var index and >= 0))
        {
            throw new InputException(
                $"{(field is null ? "No field is named" : $"There is no field '{Table.Excerpt(field)}'")}, "
                    + $"and the fields are {string.Join(", ", fields)}. "
                    + $"Name one of them, in an operator as in Op.Laplacian * Op.Field(\"{fields[0]}\")."
            );
        }

        return index;
    }

    /// <summary>Returns the data of the first equation, at the time 0.</summary>
    public double[] SourceAtNodes() => Equations[0].Tabulate(Nodes.Points.At(new(0)));

    public int IndexOf(string? field) => IndexOf(field, Fields);

    /// <summary>
    /// Returns the part that governs a point of the boundary: the smallest that has one of its names.
    /// </summary>
    public BoundaryPart? PartNamed(string[] names) =>
        Parts.Where(part => names.Contains(part.Name)).MinBy(part => Nodes.CountOn(part.Name));

    /// <summary>Returns a field's first values, or its first rate.</summary>
    public double[] Start(int field, int rates, PointSet points)
    {
        if (Given(field, rates).Values is { } given)
        {
            return given(points);
        }

        if (Question == Question.Evolution && problem.Exact.Length > 0)
        {
            return Problem.Tabulate(
                Derived(Op.Dt.Power(rates) * Op.Field(Fields[field])),
                points,
                "The exact solution"
            );
        }

        return new double[points.Count];
    }

    /// <summary>Returns an operator applied to the initial state, if every field's is a formula.</summary>
    public Func<Point, double>? OnStartFormulas(Op op)
    {
        if (Enumerable.Range(0, Fields.Length).All(field => Given(field, 0).Formula is not null))
        {
            return ExactSolution.Apply(Nodes.Space.OnFormulas(op), Nodes.Dimension, field =>
                Given(IndexOf(field), 0).Formula!
            );
        }

        return null;
    }

    private (Subject Subject, Func<PointSet, double[]>? Values, ExactSolution? Formula) Given(int field, int rates) =>
        problem.Starts.LastOrDefault(start => start.Subject.Rates == rates && IndexOf(start.Subject.Field) == field);

    private static string?[] FieldsOf(Derivative derivative) =>
        derivative.Stress is { } stress
            ? [.. Enumerable.Range(0, stress.Law.Dimension).Select(ElasticLaw.FieldAlong)]
            : [derivative.Subject.Field];

    /// <summary>By symmetry no field has a slope across an axis, except the radial displacement, which is 0.</summary>
    private IEnumerable<Statement> OnAxis()
    {
        Op Vanishing(string field) =>
            Solid is not null && field == ElasticLaw.FieldAlong(0) ? Op.Field(field) : Op.Normal * Op.Field(field);

        return IsAxisymmetric && Nodes.Names.Contains(Problem.Axis)
            ? Fields.Select(field => new Statement(Problem.Axis, Vanishing(field), _ => 0))
            : [];
    }

    private void RequireTermsFor(Question question, Statement[] all)
    {
        Subject[] subjects =
        [
            .. all.SelectMany(statement => statement.Op.Derivatives).Select(derivative => derivative.Subject),
        ];
        string? fault = question switch
        {
            _ when all.FirstOrDefault(statement => !statement.Op.Derivatives.Any()) is { } empty =>
                $"The operator of {empty} is zero. Give it a term that does not cancel.",
            _ when all.SelectMany(statement => statement.Op.Nonlinear)
                    .SelectMany(term => term.Arguments)
                    .SelectMany(argument => argument.Derivatives)
                    .Any(derivative => derivative.Subject.Rates + derivative.Subject.Eigenvalues > 0) =>
                "A nonlinear term holds Op.Dt or Op.Eigenvalue. "
                    + "Divide the equation by its coefficient, so that it stands in a linear term.",
            not Question.Modes when subjects.Any(subject => subject.Eigenvalues > 0) =>
                "The problem holds Op.Eigenvalue. Call Modes to solve it.",
            Question.Evolution when subjects.Max(subject => subject.Rates) is not (1 or 2) =>
                "Evolve needs Op.Dt or Op.Dtt in an equation, and no higher order. For a steady problem, call Solve.",
            Question.Modes
                when subjects.Any(subject => subject.Rates > 0 || subject.Eigenvalues > 1)
                    || all.Any(statement => statement.Op.Nonlinear.Length > 0) =>
                "An eigenproblem must be linear in the fields and in the eigenvalue, with no time. "
                    + "Put Op.Eigenvalue in the place of -Op.Dtt or -Op.Dt.",
            Question.Modes
                when all.FirstOrDefault(statement =>
                    statement.Data is not null && statement.Tabulate(Sample(statement)).Any(value => value != 0)
                )
                    is { } loaded => $"The data of {loaded} is not zero, as an eigenproblem needs. Leave it out.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InputException(fault);
        }
    }

    private PointSet Sample(Statement statement) =>
        statement.Boundary is null ? Nodes.Points : Nodes.PointsOn(statement.Boundary);

    /// <summary>A steady state has no terms in time.</summary>
    private Statement Bound(Statement statement)
    {
        IEnumerable<OpTerm> Named(OpTerm term)
        {
            Subject subject = term.Derivative.Subject;
            if (term.Derivative.Stress is null)
            {
                subject = subject with { Field = Fields[IndexOf(subject.Field)] };
            }

            return Question == Question.Steady && subject.Rates > 0
                ? []
                : [term with { Derivative = term.Derivative.Of(subject) }];
        }

        Op op = Nodes.Space.Acting(Interpretation.Of(statement.Op)).Rewrite(Named);
        return statement with
        {
            Op = op,
            Written = statement.Op.Rewrite(Named),
            Data = statement.Data ?? (problem.Exact.Length > 0 && Question != Question.Modes ? Derived(op) : null),
        };
    }

    private Func<Point, double> Derived(Op op) =>
        ExactSolution.Apply(Nodes.Space.OnFormulas(op), Nodes.Dimension, field =>
            problem.Exact.LastOrDefault(exact => IndexOf(exact.Field) == IndexOf(field)).Formula
            ?? throw new InputException($"The field '{field}' has no exact solution. Call Manufactured for each field.")
        );
}
