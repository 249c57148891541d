using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// This is a weak form on cut cells at work on one problem. It has an unknown and a row for each centre, and every
/// integrand adds to those rows through its test operator.
/// </summary>
internal sealed class CutCellSystem : Discretisation<Real64>
{
    /// <summary>
    /// An iterative solver aims at this residual, so that the reactions balance to about as many digits.
    /// </summary>
    private const double SolverGoal = 1e-12;

    private readonly CellShapes shapes;
    private readonly SolveOptions options;
    private readonly Dictionary<RowBlock, (Integrand Integrand, CellOperator Test)> integrands = new(
        ReferenceEqualityComparer.Instance
    );
    private readonly CellResults results;
    private double largestRow;

    private CutCellSystem(
        Layout layout,
        Integrand[] terms,
        CellShapes shapes,
        CellResults results,
        SolveOptions options
    )
        : base(layout)
    {
        this.shapes = shapes;
        this.results = results;
        this.options = options;
        foreach ((RowBlock block, Integrand term) in layout.Integrands.Zip(terms))
        {
            CellTerm[] tests = term.Samples.TermsOf(term.Reading, new(term.Samples.Points, term.Test));
            integrands[block] = (
                term,
                new(
                    shapes,
                    term.Samples.Rule,
                    Array.ConvertAll(tests, test => test with { Coefficients = term.Scales })
                )
            );
        }
    }

    public override int Unknowns => shapes.Centres.Count;

    public override bool IsNodal => true;

    public override Testing Testing => Testing.Weak;

    public static CutCellSystem Of(
        PosedProblem problem,
        DivergenceForm equation,
        CellShapes shapes,
        SolveOptions options
    )
    {
        var form = new DiffusionForm(problem, equation, shapes);
        Integrand[] terms = form.Integrands();
        var rows = new RowBlock(problem.Equations[0], Vec.Points([.. shapes.Centres.Places], problem.Nodes.Dimension));
        double[]? unitSource = null;
        if (Levels.Floats(problem, terms, shapes.Mesh))
        {
            unitSource = new double[rows.Count];
            CellSamples inside = form.Inside;
            double[] ones = inside.Points.Map(
                DivergenceForm.Of(rows.Statement with { Data = _ => 1 }, problem.Fields[0], problem.Nodes).Source!
            );
            new CellOperator(shapes, inside.Rule, [new(inside.Cells, ShapePart.Value)]).AddIntegrals(ones, unitSource);
        }

        var layout = new Layout(
            problem,
            rows,
            terms.Select(term => new RowBlock(term.Statement, term.Samples.Points)),
            unitSource
        );
        return new(layout, terms, shapes, new(problem, equation.Conduction, shapes, terms, form.Inside), options);
    }

    public override OperatorMatrix<Real64>[] Matrices(RowBlock block, int field, Functionals[] operators)
    {
        Integrand term = integrands[block].Integrand;
        return Array.ConvertAll(operators, rows => new CellOperator(
            shapes,
            term.Samples.Rule,
            term.Samples.TermsOf(term.Reading, rows)
        ));
    }

    public override void AddTested(RowBlock integrand, ReadOnlySpan<Real64> values, Span<Real64> rows) =>
        integrands[integrand]
            .Test.AddIntegrals(MemoryMarshal.Cast<Real64, double>(values), MemoryMarshal.Cast<Real64, double>(rows));

    public override Solver<Real64> Factor(Summand<Real64>[] summands, ProgressMonitor monitor)
    {
        SparseRows matrix = Assembled(summands, sorts: false);
        largestRow = matrix.RowSizes().Max();
        int[] all = [.. Enumerable.Range(0, Unknowns)];
        int[] pins = Array.ConvertAll(Layout.Floating, _ => Problem.Nodes.Count - 1);
        SlottedSolver.Pin(matrix, pins);
        var placing = new Placing(Layout.Blocks[0].Points, all, new int[Unknowns]);

        // In space these rows are so wide that factors repay only the many solves of an eigenproblem.
        bool solvesOften =
            Problem.Question == Question.Modes || (Problem.Question == Question.Evolution && shapes.Mesh.Dimension < 3);
        double goal = options.Solver is null && Problem.Question == Question.Steady ? SolverGoal : 1;
        var solver = new SparseSolver(matrix, placing, options.Solver, solvesOften, monitor, goal);
        return new SlottedSolver(solver, Layout, all, pins);
    }

    public override (Matrix<double> Matrix, int[] Places) Matrix(Summand<Real64>[] summands) =>
        (Assembled(summands, sorts: true).ToMatrix(), [.. Enumerable.Range(0, Unknowns)]);

    public override double WeakResidual(Real64[] residuals, Real64[] x) =>
        Vectors.Largest<Real64>(residuals) / (largestRow * Vectors.Largest<Real64>(x) + double.Epsilon);

    /// <summary>The shape functions reproduce polynomials, so the values at the centres serve as unknowns.</summary>
    public override Real64[] Interpolate(Func<int, PointSet, double[]> values)
    {
        int[] materials = [.. shapes.Centres.Cells.Select(cell => shapes.Mesh.Cells[cell].Material)];
        return Numbers.FromDoubles<Real64>(values(0, Layout.Blocks[0].Points.WithMaterials(materials)));
    }

    public override double[] Values(ReadOnlySpan<Real64> x, int field)
    {
        double[] unknowns = Plain(x);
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

    public override Model Field(ReadOnlySpan<Real64> x, int field) => Results(x, 0).Fields[0];

    public override (Model[] Fields, Assessment? Assessment) Results(ReadOnlySpan<Real64> x, double time)
    {
        (CellField field, Assessment assessment) = results.Of(Plain(x), time);
        return ([field], assessment);
    }

    public override void Dispose() { }

    private double[] Plain(ReadOnlySpan<Real64> x) => MemoryMarshal.Cast<Real64, double>(x[..Unknowns]).ToArray();

    private SparseRows Assembled(Summand<Real64>[] summands, bool sorts)
    {
        var forms = new CellForms(shapes, options.Cancellation);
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
