namespace RbfGen;

/// <summary>
/// This class estimates the error of a solution on cut cells from how much the cells' polynomials disagree: with each
/// other across the walls, and with the fixed values. Such jumps are of the size of the local error, where the solution
/// is smooth and at a singularity alike. The factors below were measured on smooth and singular closed forms.
/// </summary>
internal sealed class CellErrors(PosedProblem problem, Conduction conduction, CellShapes shapes, double[][] polynomials)
{
    /// <summary>
    /// A jump in the gradient, times the spacing, counts as this share of one in the value, in the square.
    /// </summary>
    private const double KinkShare = 0.1;

    /// <summary>
    /// The largest error in a cell is about these multiples of the rms jump in the value, and of the rms misfit.
    /// </summary>
    private const double OfSteps = 1.3,
        OfMisfits = 0.7;

    /// <summary>
    /// An error in the flows shifts the temperatures by about this share of itself, times their range.
    /// </summary>
    private const double OfFlows = 0.1;

    private readonly CutCells mesh = shapes.Mesh;

    public ErrorEstimate Estimate(Integrand[] terms, Clock clock)
    {
        int count = mesh.Cells.Length;
        double[][][] gradients = Workers.Map(count, Gradient);
        Jumps[] onWalls = Workers.Map(mesh.Walls.Length, wall => Across(mesh.Walls[wall], gradients));
        Jumps[] onFixed = Misfits(terms, clock);
        var energies = new double[count];
        var largest = new double[count];
        var wholes = new double[count];
        Workers.For(count, cell =>
        {
            CutCell own = mesh.Cells[cell];
            Jumps walls = own.Walls.Aggregate(default(Jumps), (sum, wall) => sum + onWalls[wall]);
            double conductivity = Interfaces.Conductivity(conduction, mesh, cell) * Factor(cell);

            // Each wall is shared by two cells.
            double ofWalls = (walls.Steps / own.Spacing + KinkShare * own.Spacing * walls.Kinks) / 2;
            energies[cell] = conductivity * (ofWalls + onFixed[cell].Steps / own.Spacing);
            largest[cell] = Math.Max(OfSteps * walls.RmsStep, OfMisfits * onFixed[cell].RmsStep);
            wholes[cell] = conductivity * SquaredGradient(cell, gradients[cell]);
        });

        // A body at one temperature has only rounding for a gradient, and so no error to be a share of it.
        double range = polynomials.Max(own => own[0]) - polynomials.Min(own => own[0]);
        double noise = Math.ScaleB(polynomials.Max(own => Math.Abs(own[0])), -Real64.Bits / 2);
        double squaredShare = range > noise ? Math.Min(1, energies.Sum() / wholes.Sum()) : 0;
        int[] cells = [.. shapes.Centres.Cells.Take(problem.Nodes.Count)];
        return new(
            largest.Max() + OfFlows * squaredShare * range,
            Math.Sqrt(squaredShare),
            Array.ConvertAll(cells, cell => largest[cell]),
            Array.ConvertAll(cells, cell => energies[cell])
        );
    }

    private double Factor(int cell) =>
        conduction.IsNonlinear ? Math.Abs(conduction.Factor(Interfaces.PointIn(mesh, cell), polynomials[cell][0])) : 1;

    private double[][] Gradient(int cell) =>
        [
            .. Enumerable
                .Range(0, mesh.Dimension)
                .Select(axis => shapes.Monomials.Derivative(polynomials[cell], mesh.Cells[cell].Frame.Slopes(axis))),
        ];

    private double At(double[] polynomial, int cell, Vec x) =>
        shapes.Monomials.Sum(polynomial, mesh.Cells[cell].Frame.Local(x));

    private double SquaredGradient(int cell, double[][] gradient) =>
        mesh.Cells[cell].Rule.Sum(point => point.Weight * gradient.Sum(slope => Math.Pow(At(slope, cell, point.X), 2)));

    /// <summary>Across an interface the gradient does jump, and the value may, so nothing is measured there.</summary>
    [MethodImpl(Jit.Hot)]
    private Jumps Across(CellWall wall, double[][][] gradients)
    {
        double Jump(double[] first, double[] second, Vec x) => At(first, wall.First, x) - At(second, wall.Second, x);

        Jumps sum = default;
        foreach (RulePoint point in mesh.IsInterface(wall) ? [] : wall.Rule)
        {
            double step = Jump(polynomials[wall.First], polynomials[wall.Second], point.X);
            double kinks = 0;
            for (int axis = 0; axis < mesh.Dimension; axis++)
            {
                double kink = Jump(gradients[wall.First][axis], gradients[wall.Second][axis], point.X);
                kinks += kink * kink;
            }

            double weight = point.Weight;
            sum += new Jumps(weight, weight * step * step, weight * kinks);
        }

        return sum;
    }

    /// <summary>Returns, for each cell, how far it is from the fixed values on its boundary.</summary>
    private Jumps[] Misfits(Integrand[] terms, Clock clock)
    {
        var misfits = new Jumps[mesh.Cells.Length];
        foreach (Integrand term in terms.Where(term => term.Fixed is not null))
        {
            double[] wanted = term.Samples.Points.At(clock).Map(term.Fixed!);
            CellRule rule = term.Samples.Rule;
            foreach ((int i, int cell) in term.Samples.Cells.Index())
            {
                double misfit = At(polynomials[cell], cell, rule.Places[i]) - wanted[i];
                misfits[cell] += new Jumps(rule.Weights[i], rule.Weights[i] * misfit * misfit, 0);
            }
        }

        return misfits;
    }

    /// <summary>
    /// These are integrals over some surface: of 1, and of the squared jumps in the value and the gradient.
    /// </summary>
    private readonly record struct Jumps(double Area, double Steps, double Kinks)
    {
        public double RmsStep => Area > 0 ? Math.Sqrt(Steps / Area) : 0;

        public static Jumps operator +(Jumps a, Jumps b) => new(a.Area + b.Area, a.Steps + b.Steps, a.Kinks + b.Kinks);
    }
}
