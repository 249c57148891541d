namespace RbfGen;

/// <summary>
/// This class estimates the error of a solution on cut cells from how much the cells' polynomials disagree: with each
/// other across the walls, and with the fixed values. Such jumps are of the size of the local error, where the solution
/// is smooth and at a singularity alike. The factors below were measured on smooth and singular closed forms.
/// </summary>
internal sealed class CellErrors(
    PosedProblem problem,
    CellShapes shapes,
    Dictionary<string, double[][]> fields,
    Integrand[] terms,
    Clock clock
)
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
    /// An error in the flows shifts the temperatures by about this share of itself, times their range. An error in a
    /// solid's energy shifts its displacements by all of that.
    /// </summary>
    private const double OfFlows = 0.1;

    /// <summary>
    /// A point source is spread, which no jump shows. Half a spacing from it, that changes the solution by about this
    /// share of the drop that it would cause across a spacing's cube.
    /// </summary>
    private const double OfSpreading = 0.1;

    private readonly CutCells mesh = shapes.Mesh;

    /// <summary>Returns the estimate for one field, or for the components of a vector.</summary>
    /// <param name="names">The fields.</param>
    /// <param name="stiffness">Gives the conductivity or the modulus in a cell.</param>
    /// <param name="isSolid">Whether only the symmetric part of the gradient has energy.</param>
    public ErrorEstimate Of(string[] names, Func<int, double> stiffness, bool isSolid)
    {
        int count = mesh.Cells.Length;
        double[][][] values = Array.ConvertAll(names, name => fields[name]);
        double[][][][] gradients = Array.ConvertAll(values, own => Workers.Map(count, cell => Gradient(own, cell)));
        Jumps OfAll(CellWall wall) =>
            values
                .Zip(gradients, (own, slopes) => Across(wall, own, slopes))
                .Aggregate((a, b) => a + b with { Area = 0 });
        Jumps[] onWalls = Workers.Map(mesh.Walls.Length, wall => OfAll(mesh.Walls[wall]));
        Jumps[] onFixed = Misfits(names);
        var energies = new double[count];
        var largest = new double[count];
        var wholes = new double[count];
        Workers.For(count, cell =>
        {
            CutCell own = mesh.Cells[cell];
            Jumps walls = own.Walls.Aggregate(default(Jumps), (sum, wall) => sum + onWalls[wall]);
            double conductivity = stiffness(cell);

            // Each wall is shared by two cells.
            double ofWalls = (walls.Steps / own.Spacing + KinkShare * own.Spacing * walls.Kinks) / 2;
            energies[cell] = conductivity * (ofWalls + onFixed[cell].Steps / own.Spacing);
            largest[cell] = Math.Max(OfSteps * walls.RmsStep, OfMisfits * onFixed[cell].RmsStep);
            wholes[cell] = conductivity * SquaredGradient(cell, Array.ConvertAll(gradients, own => own[cell]), isSolid);
        });

        foreach (Integrand source in terms.Where(term => term.Place is not null && names.Contains(term.Field)))
        {
            int cell = mesh.Locator.Find(source.Place!.Value);
            double strength = Math.Abs(source.Statement.Data!(source.Samples.Points.At(clock)[0]));
            double resistance = Math.Pow(mesh.Cells[cell].Spacing, 2) / (stiffness(cell) * mesh.SpacingCube(cell));
            largest[cell] = Math.Max(largest[cell], OfSpreading * strength * resistance);
        }

        // A body at one temperature, or in rigid motion, has only rounding for an energy, and no error to be a share of
        // it.
        double range = values.Max(field => field.Max(own => own[0]) - field.Min(own => own[0]));
        double noise = Math.ScaleB(values.Max(field => field.Max(own => Math.Abs(own[0]))), -Real64.Bits * 2 / 5);
        double ofNoise =
            Math.Pow(noise / problem.Nodes.Points.Diameter, 2)
            * mesh.Cells.Select((own, cell) => stiffness(cell) * own.Volume).Sum();
        double squaredShare = wholes.Sum() > ofNoise ? Math.Min(1, energies.Sum() / wholes.Sum()) : 0;
        int[] cells = [.. shapes.Centres.Cells.Take(problem.Nodes.Count)];
        return new(
            largest.Max() + (isSolid ? 1 : OfFlows) * squaredShare * range,
            Math.Sqrt(squaredShare),
            Array.ConvertAll(cells, cell => largest[cell]),
            Array.ConvertAll(cells, cell => energies[cell])
        );
    }

    private double[][] Gradient(double[][] polynomials, int cell) =>
        [
            .. Enumerable
                .Range(0, mesh.Dimension)
                .Select(axis => shapes.Monomials.Derivative(polynomials[cell], mesh.Cells[cell].Frame.Slopes(axis))),
        ];

    private double At(double[] polynomial, int cell, Vec x) =>
        shapes.Monomials.Sum(polynomial, mesh.Cells[cell].Frame.Local(x));

    private double SquaredGradient(int cell, double[][][] gradient, bool isSolid)
    {
        double sum = 0;
        foreach ((int i, double[][] row) in gradient.Index())
        {
            foreach ((int j, double[] slope) in row.Index())
            {
                double[] strain = isSolid ? [.. slope.Zip(gradient[j][i], (a, b) => (a + b) / 2)] : slope;
                sum += mesh.Cells[cell].Rule.Sum(point => point.Weight * Math.Pow(At(strain, cell, point.X), 2));
            }
        }

        return sum;
    }

    /// <summary>Across an interface the gradient does jump, and the value may, so nothing is measured there.</summary>
    [MethodImpl(Jit.Hot)]
    private Jumps Across(CellWall wall, double[][] polynomials, double[][][] gradients)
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
    private Jumps[] Misfits(string[] names)
    {
        var misfits = new Jumps[mesh.Cells.Length];
        foreach (Integrand term in terms.Where(term => term.Fixed is not null && names.Contains(term.Field)))
        {
            double[] wanted = term.Samples.Points.At(clock).Map(term.Fixed!);
            CellRule rule = term.Samples.Rule;
            foreach ((int i, int cell) in term.Samples.Cells.Index())
            {
                double misfit = At(fields[term.Field][cell], cell, rule.Places[i]) - wanted[i];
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
