using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// This is a weak form on cut cells at work on one problem. Each field has an unknown and a row for each centre, and
/// every integrand adds to one field's rows through its test operator.
/// </summary>
internal sealed class CutCellSystem : Discretisation<Real64>
{
    /// <summary>
    /// An iterative solver aims at this residual, so that the reactions balance to about as many digits.
    /// </summary>
    private const double SolverGoal = 1e-12;

    private readonly CellEquations equations;
    private readonly CellShapes shapes;
    private readonly SolveOptions options;
    private readonly Dictionary<RowBlock, (Integrand Integrand, CellOperator Test)> integrands = new(
        ReferenceEqualityComparer.Instance
    );
    private readonly CellResults results;
    private double[] rowSizes = [];

    private CutCellSystem(
        Layout layout,
        CellEquations equations,
        Integrand[] all,
        CellTerms terms,
        SolveOptions options
    )
        : base(layout)
    {
        this.equations = equations;
        this.options = options;
        shapes = terms.Shapes;
        results = new(layout.Problem, equations, shapes, all, terms.Inside);
        foreach ((RowBlock block, Integrand term) in layout.Integrands.Zip(all))
        {
            CellTerm[] tests = term.Samples.TermsOf(
                term.Reading,
                new(term.Samples.Points, term.Test.Part(new(term.Field)))
            );
            CellTerm Scaled(CellTerm test) => test with { Coefficients = term.Scales ?? test.Coefficients };
            integrands[block] = (
                term,
                new(shapes, term.Samples.Rule, Array.ConvertAll(tests, Scaled), block.Target!.Field)
            );
        }
    }

    public override int Unknowns => equations.Fields.Length * Count;

    public override bool IsNodal => true;

    public override Testing Testing => Testing.Weak;

    /// <summary>Gets what solves for a solid or a fluid, if there is one.</summary>
    private ContinuumSolvers? Body { get; init; }

    private int Count => shapes.Centres.Count;

    public static CutCellSystem Of(
        PosedProblem problem,
        CellEquations equations,
        CellShapes shapes,
        SolveOptions options
    )
    {
        var terms = new CellTerms(problem, shapes);
        ContinuumForm? ofBody = equations.Body is null ? null : new(problem, equations.Body, terms);
        Integrand[] all =
        [
            .. equations
                .Scalars.SelectMany(scalar =>
                    new DiffusionForm(problem, scalar.Number, scalar.Form, terms).Integrands()
                )
                .Concat(ofBody?.Integrands() ?? [])
                .Where(term => !term.IsEmpty),
        ];
        double[] UnitSource(int field)
        {
            Statement unit = problem.Equations[field] with { Data = _ => 1 };
            return terms.Integrals(
                DivergenceForm.Of(unit, problem.Fields[field], problem.Nodes).Source!,
                field,
                equations.Fields.Length
            );
        }

        PointSet places = Vec.Points([.. shapes.Centres.Places], problem.Nodes.Dimension)
            .WithMaterials([.. shapes.Centres.Cells.Select(cell => shapes.Mesh.Cells[cell].Material)]);
        var layout = new Layout(
            problem,
            equations.Fields,
            equations.Fields.Select(
                (_, field) => new RowBlock(equations.EquationOf(problem, field), null, [], places, field, 0)
            ),
            all.Select(term =>
                (new RowBlock(term.Statement, term.Samples.Points), Array.IndexOf(equations.Fields, term.Field))
            ),
            equations
                .Scalars.Select(scalar => scalar.Number)
                .Where(field => Levels.Floats(problem, problem.Fields[field], all, shapes.Mesh))
                .ToDictionary(field => field, UnitSource)
        );
        return new(layout, equations, all, terms, options)
        {
            Body = ofBody is null ? null : new(equations, terms, problem.Question, ofBody.IsSealed),
        };
    }

    public override OperatorMatrix<Real64>[] Matrices(RowBlock block, int field, Functionals[] operators)
    {
        Integrand term = integrands[block].Integrand;
        return Array.ConvertAll(operators, rows => new CellOperator(
            shapes,
            term.Samples.Rule,
            term.Samples.TermsOf(term.Reading, rows),
            field
        ));
    }

    public override void AddTested(RowBlock integrand, ReadOnlySpan<Real64> values, Span<Real64> rows) =>
        integrands[integrand]
            .Test.AddIntegrals(MemoryMarshal.Cast<Real64, double>(values), MemoryMarshal.Cast<Real64, double>(rows));

    public override Solver<Real64> Factor(Summand<Real64>[] summands, ProgressMonitor monitor)
    {
        SparseRows matrix = Assembled(summands, sorts: false);
        rowSizes = matrix.RowSizes();
        int[] all = [.. Enumerable.Range(0, Unknowns)];
        int[] pins = Array.ConvertAll(Layout.Floating, field => field * Count + Problem.Nodes.Count - 1);
        SlottedSolver.Pin(matrix, pins);
        var placing = new Placing(
            Layout.Blocks[0].Points,
            Array.ConvertAll(all, i => i % Count),
            Array.ConvertAll(all, i => i / Count)
        )
        {
            Mechanics = Body?.Mechanics,
        };

        // In space these rows are so wide that factors repay only the many solves of an eigenproblem, or of a system in
        // time.
        bool solvesOften =
            Problem.Question == Question.Modes
            || (Problem.Question == Question.Evolution && (shapes.Mesh.Dimension < 3 || equations.Body is not null));
        bool aimsHigher = options.Solver is null && Problem.Question == Question.Steady && equations.Body is null;
        SparseSolver Solver() =>
            new(matrix, placing, options.Solver, solvesOften, monitor, aimsHigher ? SolverGoal : 1);
        return new SlottedSolver(Body is null ? Solver() : Body.Of(matrix, Solver), Layout, all, pins);
    }

    public override (Matrix<double> Matrix, int[] Places) Matrix(Summand<Real64>[] summands) =>
        (Assembled(summands, sorts: true).ToMatrix(), [.. Enumerable.Range(0, Unknowns)]);

    public override string[] RequireBalance(Real64[] data) => Body?.RequireBalance(Plain(data)) ?? [];

    /// <summary>Each field is measured in its own units. A pressure, which may vanish, is left to the others.</summary>
    public override double WeakResidual(Real64[] residuals, Real64[] x)
    {
        double Largest(double[] vector, string[] fields) =>
            fields.Max(name => Vectors.Largest(vector.AsSpan(Layout.Blocks[Problem.IndexOf(name)].Rows)));
        double Share(string[] fields) =>
            Largest(Plain(residuals), fields)
            / (Largest(rowSizes, fields) * Largest(Plain(x), fields) + double.Epsilon);

        IEnumerable<string[]> groups = equations.Scalars.Select(scalar => new[] { Problem.Fields[scalar.Number] });
        return (equations.Body is null ? groups : groups.Append(equations.Body.Components)).Max(Share);
    }

    /// <summary>The shape functions reproduce polynomials, so the values at the centres serve as unknowns.</summary>
    public override Real64[] Interpolate(Func<int, PointSet, double[]> values)
    {
        double[] Of(RowBlock block) =>
            block.Field < Problem.Fields.Length ? values(block.Field, block.Points) : new double[Count];
        return Numbers.FromDoubles<Real64>([.. Layout.Blocks.SelectMany(Of)]);
    }

    public override double[] Values(ReadOnlySpan<Real64> x, int field)
    {
        double[] unknowns = Plain(x)[Layout.Blocks[field].Rows];
        double[] values = [.. unknowns];
        Workers.For(shapes.Cells.Length, cell =>
        {
            foreach (
                (int centre, double misfit) in shapes
                    .Centres.In(cell)
                    .Zip(shapes.Cells[cell].Of(ShapePart.Misfit, unknowns))
            )
            {
                values[centre] += misfit;
            }
        });
        return values[..Problem.Nodes.Count];
    }

    public override OperatorMatrix<Real64> ValuesAt(int field, PointSet nodes) =>
        throw new System.Diagnostics.UnreachableException();

    public override Model Field(ReadOnlySpan<Real64> x, int field) => Results(x, 0).Fields[field];

    public override (Model[] Fields, Assessment? Assessment) Results(ReadOnlySpan<Real64> x, double time) =>
        results.Of(Plain(x), time);

    public override void Dispose() { }

    private double[] Plain(ReadOnlySpan<Real64> x) => MemoryMarshal.Cast<Real64, double>(x[..Unknowns]).ToArray();

    private SparseRows Assembled(Summand<Real64>[] summands, bool sorts)
    {
        var forms = new CellForms(shapes, equations.Fields.Length, options.Cancellation);
        foreach (Summand<Real64> summand in summands)
        {
            forms.Add(
                integrands[summand.Block].Test,
                (CellOperator)summand.Matrix,
                summand.Weight,
                summand.Coefficients
            );
        }

        return forms.Assemble(sorts);
    }
}
