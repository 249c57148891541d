namespace RbfGen;

public sealed partial class Problem
{
    /// <summary>
    /// Returns the points of the boundary at which the gradient can be infinite, the strongest first.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// The equation is not Poisson's or a Helmholtz equation in a plane domain.
    /// </exception>
    public IReadOnlyList<Corner> Corners()
    {
        var problem = new PosedProblem(this, Question.Steady);
        if (KnownEquation.Of(problem) is not { Kind: not Equation.Biharmonic, Dimension: 2 } equation)
        {
            throw new InputException(
                "Singular corners are known for Poisson's and the Helmholtz equations in the plane, with one "
                    + "linear condition on each part. State one of those."
            );
        }

        var outline = Outline.Of(problem, "Finding corners");
        return
        [
            .. outline
                .Vertices.Where(vertex => vertex.Exponent < 1 - Vertex.ExponentRounding)
                .OrderBy(vertex => vertex.Exponent)
                .Select(vertex => new Corner(problem, equation, outline, vertex)),
        ];
    }
}

/// <summary>
/// This is a point near which a solution is its value there, plus A r^Exponent psi(Exponent theta), plus smoother
/// terms. Theta runs anticlockwise through the domain from one edge. Psi is the sine if that edge has a condition on
/// the value, and else the cosine.
/// </summary>
public sealed class Corner
{
    private const int Points = 12,
        Levels = 10;

    /// <summary>The sector reaches this share of the way to the nearest other edge.</summary>
    private const double SectorShare = 0.6;

    /// <summary>
    /// Points keep this share of the corner's coordinates away from it, and this share of the radius at the origin.
    /// </summary>
    private const double Clearance = 1e-11,
        ClearanceAtOrigin = 1e-20;

    private readonly PosedProblem problem;
    private readonly KnownEquation equation;
    private readonly Outline outline;
    private readonly Vertex vertex;

    internal Corner(PosedProblem problem, KnownEquation equation, Outline outline, Vertex vertex)
    {
        this.problem = problem;
        this.equation = equation;
        this.outline = outline;
        this.vertex = vertex;
    }

    /// <summary>Gets the point.</summary>
    public Point Place => new(Tip.X, Tip.Y);

    /// <summary>Gets the angle inside the domain, in degrees.</summary>
    public double Degrees => double.RadiansToDegrees(vertex.Angle);

    /// <summary>Gets the power of r, below 1.</summary>
    public double Exponent => vertex.Exponent;

    private Vec Tip => outline.Panels[vertex.After].Start;

    /// <summary>
    /// Returns the stress intensity factor A of a solution by any method. It comes from Green's identity on a sector
    /// with the dual function (r^-e - r^e) psi, so it is as exact as the solution is away from the corner.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// An edge is curved there, or its condition has a tangential derivative.
    /// </exception>
    public double Intensity(Solution solution)
    {
        ArgumentNullException.ThrowIfNull(solution);
        Panel first = outline.Panels[vertex.After];
        Panel last = outline.Panels[vertex.Before];
        if (!first.IsFlat || !last.IsFlat)
        {
            throw new InputException(
                $"An edge is curved at {Place}, and the intensity needs two straight ones. "
                    + "Make them straight near the corner."
            );
        }

        double radius =
            SectorShare
            * outline
                .Panels.Where(panel => panel != first && panel != last)
                .Min(panel => panel.Nearest(new(Tip)).Gap.Length);
        return new Sector(Tip, radius, outline, vertex, solution).Intensity(problem.Equations[0], equation);
    }

    /// <summary>
    /// This holds the integrals of Green's identity on a sector, in polar coordinates with the radius 1.
    /// </summary>
    private sealed class Sector
    {
        private readonly Vec tip;
        private readonly Outline outline;
        private readonly Vertex vertex;
        private readonly Solution solution;
        private readonly double radius,
            exponent,
            start,
            phase,
            nearest;
        private readonly (double X, double Weight)[] radial;

        public Sector(Vec tip, double radius, Outline outline, Vertex vertex, Solution solution)
        {
            this.tip = tip;
            this.radius = radius;
            this.outline = outline;
            this.vertex = vertex;
            this.solution = solution;
            exponent = vertex.Exponent;
            Vec direction = outline.Panels[vertex.After].Series[0];
            start = Math.Atan2(direction.Y, direction.X);
            phase = outline.IsFixed(vertex.After) ? Math.PI / 2 : 0;

            // The rule stops where rounding would put its points on the corner. What it leaves out of a flux is added
            // in closed form.
            nearest = Clearance * tip.Length / radius + ClearanceAtOrigin;
            radial =
            [
                .. Quadrature
                    .Graded(Points, Levels, 1 / (1 - exponent))
                    .Select(r => r.X >= nearest ? r : (nearest, r.Weight * Math.Pow(nearest / r.X, exponent))),
            ];
        }

        public double Intensity(Statement statement, KnownEquation equation)
        {
            double level = 0;
            double edges =
                Edge(vertex.After, 0, outward: -1, ref level)
                + Edge(vertex.Before, vertex.Angle, outward: 1, ref level);
            return (edges + Arc(level) - Area(statement, equation))
                / (exponent * vertex.Angle * Math.Pow(radius, exponent));
        }

        private double Psi(double theta) => Math.Cos(exponent * theta - phase);

        private double Dual(double r) => Math.Pow(r, -exponent) - Math.Pow(r, exponent);

        private PointSet At(IEnumerable<(double R, double Theta)> polar)
        {
            Vec Place((double R, double Theta) p) =>
                tip + new Vec(Math.Cos(start + p.Theta), Math.Sin(start + p.Theta), 0) * (radius * p.R);
            return Vec.Points([.. polar.Select(Place)], 2).At(new(0));
        }

        /// <summary>Integrates along one edge. One that holds the value also gives the level at the tip.</summary>
        private double Edge(int panel, double theta, double outward, ref double level)
        {
            Statement condition = outline.Parts[panel]!.Conditions[0];
            Vec normal = outline.Panels[panel].Area(default).Unit;
            PointSet points = At(radial.Select(r => (r.X, theta)).Append((0, theta)));
            points = points.WithNormals(Vec.Points([.. points.Select(_ => normal)], 2)).At(new(0));
            if (outline.IsFixed(panel))
            {
                double[] values = [.. EdgeCondition.Tabulate(condition, points).Select(row => row.Data / row.Value)];
                level = values[^1];
                double integral = radial
                    .Select((r, i) => r.X > nearest ? r.Weight * (values[i] - values[^1]) * Dual(r.X) / r.X : 0)
                    .Sum();
                return outward * exponent * Math.Sin(exponent * theta - phase) * integral;
            }

            (double Value, double Flux, double Data)[] rows = EdgeCondition.Tabulate(
                condition,
                points.Subset(Enumerable.Range(0, radial.Length))
            );
            double[] u = rows.Any(row => row.Value != 0) ? solution.Evaluate(points) : new double[points.Count];
            return radius
                * Psi(theta)
                * radial
                    .Select((r, i) => r.Weight * Dual(r.X) * (rows[i].Data - rows[i].Value * u[i]) / rows[i].Flux)
                    .Sum();
        }

        private double Arc(double level)
        {
            double angle = vertex.Angle;
            (double X, double Weight)[] rule = Quadrature.Gauss(4 * Points);
            double[] u = solution.Evaluate(At(rule.Select(point => (1.0, angle * point.X))));
            return 2
                * exponent
                * angle
                * rule.Select((point, i) => point.Weight * (u[i] - level) * Psi(angle * point.X)).Sum();
        }

        /// <summary>Integrates the dual function against the Laplacian, which the equation gives.</summary>
        private double Area(Statement statement, KnownEquation equation)
        {
            double angle = vertex.Angle;
            (double X, double Weight)[] angular = Quadrature.Gauss(2 * Points);
            (double R, double Theta, double Weight)[] rule =
            [
                .. radial.SelectMany(r => angular.Select(a => (r.X, angle * a.X, angle * a.Weight * r.Weight * r.X))),
            ];
            PointSet inside = At(rule.Select(p => (p.R, p.Theta)));
            double[] source = statement.Tabulate(inside);
            double[] values = equation.Plain == 0 ? new double[rule.Length] : solution.Evaluate(inside);
            double Laplacian(int i) => (source[i] - equation.Plain * values[i]) / equation.Lead;
            return radius * radius * rule.Select((p, i) => p.Weight * Dual(p.R) * Psi(p.Theta) * Laplacian(i)).Sum();
        }
    }

    /// <summary>Returns its place, angle and exponent.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"{Tip.ToString(2)}, {Degrees:G6} degrees, exponent {Exponent:G6}");
}
