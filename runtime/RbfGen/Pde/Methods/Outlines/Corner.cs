namespace RbfGen;

public sealed partial class Problem
{
    /// <summary>The points of the boundary at which the gradient can be infinite, the strongest first.</summary>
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
                .Vertices.Where(vertex => vertex.Exponent < 1 - 1e-7)
                .OrderBy(vertex => vertex.Exponent)
                .Select(vertex => new Corner(problem, equation, outline, vertex)),
        ];
    }
}

/// <summary>
/// A point near which a solution is its value there, plus A r^Exponent psi(Exponent theta), plus smoother terms. Theta
/// runs anticlockwise through the domain from one edge. Psi is the sine if that edge has a condition on the value, and
/// else the cosine.
/// </summary>
public sealed class Corner
{
    private const int Points = 12,
        Levels = 10;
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

    /// <summary>The point.</summary>
    public Point Place => new(Tip.X, Tip.Y);

    /// <summary>The angle inside the domain, in degrees.</summary>
    public double Degrees => double.RadiansToDegrees(vertex.Angle);

    /// <summary>The power of r, below 1.</summary>
    public double Exponent => vertex.Exponent;

    private Vec Tip => outline.Panels[vertex.After].Start;

    /// <summary>
    /// The stress intensity factor A of a solution by any method. It comes from Green's identity on a sector with the
    /// dual function (r^-e - r^e) psi, so it is as exact as the solution is away from the corner.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// An edge is curved there, or its condition has a tangential derivative.
    /// </exception>
    public double Intensity(Solution solution)
    {
        ArgumentNullException.ThrowIfNull(solution);
        Panel first = outline.Panels[vertex.After];
        Panel last = outline.Panels[vertex.Before];
        double e = Exponent;
        double angle = vertex.Angle;
        if (!first.IsFlat || !last.IsFlat)
        {
            throw new InputException(
                $"An edge is curved at {Place}, and the intensity needs two straight ones. "
                    + "Make them straight near the corner."
            );
        }

        double radius =
            0.6
            * outline
                .Panels.Where(panel => panel != first && panel != last)
                .Min(panel => panel.Nearest(new(Tip)).Gap.Length);
        double start = Math.Atan2(first.Series[0].Y, first.Series[0].X);
        double phase = outline.IsFixed(vertex.After) ? Math.PI / 2 : 0;
        PointSet At(IEnumerable<(double R, double Theta)> polar) =>
            Vec.Points(
                    [
                        .. polar.Select(p =>
                            Tip + new Vec(Math.Cos(start + p.Theta), Math.Sin(start + p.Theta), 0) * (radius * p.R)
                        ),
                    ],
                    2
                )
                .At(new(0));
        double Psi(double theta) => Math.Cos(e * theta - phase);
        double Dual(double r) => Math.Pow(r, -e) - Math.Pow(r, e);

        // The rule stops where rounding would put its points on the corner. What it leaves out of a flux is added in
        // closed form.
        double nearest = 1e-11 * (Tip.Length / radius + 1e-9);
        (double X, double Weight)[] round = Quadrature.Gauss(4 * Points);
        (double X, double Weight)[] radial =
        [
            .. Quadrature
                .Graded(Points, Levels, 1 / (1 - e))
                .Select(r => r.X >= nearest ? r : (nearest, r.Weight * Math.Pow(nearest / r.X, e))),
        ];
        double Edge(int panel, double theta, double outward, ref double level)
        {
            PointSet points = At(radial.Select(r => (r.X, theta)).Append((0, theta)));
            points = points
                .WithNormals(Vec.Points([.. points.Select(_ => outline.Panels[panel].Area(default).Unit)], 2))
                .At(new(0));
            (double Value, double Flux, double Data)[] rows = EdgeCondition.Tabulate(
                outline.Parts[panel]!.Conditions[0],
                outline.IsFixed(panel) ? points : points.Subset(Enumerable.Range(0, radial.Length))
            );
            if (outline.IsFixed(panel))
            {
                double tip = level = rows[^1].Data / rows[^1].Value;
                return outward
                    * e
                    * Math.Sin(e * theta - phase)
                    * radial
                        .Select(
                            (r, i) =>
                                r.X > nearest ? r.Weight * (rows[i].Data / rows[i].Value - tip) * Dual(r.X) / r.X : 0
                        )
                        .Sum();
            }

            double[] u = rows.Any(row => row.Value != 0) ? solution.Evaluate(points) : new double[points.Count];
            return radius
                * Psi(theta)
                * radial
                    .Select((r, i) => r.Weight * Dual(r.X) * (rows[i].Data - rows[i].Value * u[i]) / rows[i].Flux)
                    .Sum();
        }

        double level = 0;
        double sum = Edge(vertex.After, 0, -1, ref level) + Edge(vertex.Before, angle, 1, ref level);
        sum +=
            2
            * e
            * angle
            * solution
                .Evaluate(At(round.Select(each => (1.0, angle * each.X))))
                .Select((u, i) => round[i].Weight * (u - level) * Psi(angle * round[i].X))
                .Sum();

        (double R, double Theta, double Weight)[] area =
        [
            .. radial.SelectMany(r =>
                Quadrature.Gauss(2 * Points).Select(each => (r.X, angle * each.X, angle * each.Weight * r.Weight * r.X))
            ),
        ];
        PointSet inside = At(area.Select(p => (p.R, p.Theta)));
        double[] source = problem.Equations[0].Tabulate(inside);
        double[] values = equation.Plain == 0 ? new double[area.Length] : solution.Evaluate(inside);
        sum -=
            radius
            * radius
            * area.Select(
                    (p, i) =>
                        p.Weight * Dual(p.R) * Psi(p.Theta) * (source[i] - equation.Plain * values[i]) / equation.Lead
                )
                .Sum();
        return sum / (e * angle * Math.Pow(radius, e));
    }

    /// <summary>Its place, angle and exponent.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"{Tip.ToString(2)}, {Degrees:G6} degrees, exponent {Exponent:G6}");
}
