namespace RbfGen;

/// <summary>
/// This is one field's equation, read as -div(flux) + Rest u = Source. The flux is that of diffusion or, in Navier's
/// equations, a row of the stress.
/// </summary>
/// <param name="Components">The flux along each axis.</param>
/// <param name="Rest">The terms of lower order.</param>
/// <param name="Equation">The equation, as it was stated.</param>
/// <param name="Scale">The factor that takes its data to the source.</param>
internal sealed record FieldFlux(Op[] Components, Op Rest, Statement Equation, Func<Point, double> Scale)
{
    /// <summary>Coefficients that differ by this share differ only by rounding.</summary>
    private const double Rounding = 1e-9;

    /// <summary>Gets n . flux.</summary>
    public Op Normal { get; } =
        Components.Select((flux, axis) => flux.Times(p => p.Normal[axis])).Aggregate((a, b) => a + b);

    public static FieldFlux Of(PosedProblem problem, int field)
    {
        NodeSet nodes = problem.Nodes;
        if (nodes.Halo is not null || nodes.BoundaryCount == 0)
        {
            throw new InvalidRequestException("A reaction needs nodes with a boundary, all in one process.");
        }

        Statement equation = problem.Equations[field];
        string name = problem.Fields[field];
        if (DivergenceForm.Objection(equation.Written, name, nodes) is not { } objection)
        {
            var form = DivergenceForm.Of(equation with { Data = _ => 1 }, name, nodes);

            // In a flow, the pressure's slope is part of the divergence of the stress.
            string? pressure = problem
                .Fields.Where((_, own) => problem.Equations[own].InMixedForm is not null)
                .FirstOrDefault();
            OpTerm[] pushes = Array.FindAll(form.Rest.Terms, term => term.Derivative.Subject.Field == pressure);
            Op Component(int axis) =>
                pushes
                    .Where(push => push.Derivative.Orders.Length == axis + 1)
                    .Aggregate(form.Conduction.TimesFactor(form.Conduction.LinearFlux(axis)), (flux, push) =>
                        flux - push.Constant * Op.Field(pressure!)
                    );
            return new(
                [.. Enumerable.Range(0, nodes.Dimension).Select(Component)],
                form.Rest - new Op(pushes),
                equation,
                form.Source!
            );
        }

        return OfNavier(problem, field)
            ?? throw new InvalidRequestException(
                $"A reaction is a flux or a traction, and for {name} it {objection}. "
                    + "Integrate an operator of your own with IntegrateBoundary."
            );
    }

    /// <summary>Returns the divergence of the flux that the equation implies.</summary>
    public double[] Divergence(Solution solution, PointSet points) =>
        [
            .. solution
                .Evaluate(points, Rest)
                .Zip(Equation.Tabulate(points))
                .Select((term, i) => term.First - term.Second * Scale(points[i])),
        ];

    /// <summary>Returns what a point source puts in.</summary>
    public double OfSource(double[] place, double strength) => strength * Scale(new(place));

    /// <summary>
    /// Recognises (lambda + mu) grad div u + mu Lap u with constant coefficients, whose flux along x_j in the equation
    /// of u_i is the stress lambda div u delta_ij + mu (d u_i / d x_j + d u_j / d x_i).
    /// </summary>
    private static FieldFlux? OfNavier(PosedProblem problem, int field)
    {
        int dimension = problem.Nodes.Dimension;
        Op equation = problem.Equations[field].Op;
        OpTerm[] highest = Array.FindAll(equation.Terms, term => term.Derivative.Order >= 2);
        if (problem.Fields.Length < dimension || highest.Any(term => term.Variable is not null))
        {
            return null;
        }

        // A displacement's own equation has its largest coefficient along its own axis.
        int[] axes = [.. Enumerable.Range(0, dimension)];
        double Own(int of, int axis) =>
            new Op(problem.Equations[of].Op.Terms)
                .Part(new(problem.Fields[of]))
                .AsPartials(dimension)
                .Terms.Where(term => term.Derivative.Is(Second(axis, axis)))
                .Sum(term => term.Constant);
        int AxisOf(int of) => axes.MaxBy(axis => Math.Abs(Own(of, axis)));

        string[] coupled =
        [
            .. highest
                .Select(term => term.Derivative.Subject.Field!)
                .Distinct()
                .OrderBy(name => AxisOf(problem.IndexOf(name))),
        ];
        if (dimension < 2 || !coupled.Select(name => AxisOf(problem.IndexOf(name))).SequenceEqual(axes))
        {
            return null;
        }

        int i = AxisOf(field);
        double sign = Math.Sign(Own(field, i));
        double mu = sign * Own(field, (i + 1) % dimension);
        double lambda = sign * Own(field, i) - 2 * mu;
        Op Slope(int of, int along) => Op.Of(Derivative.Along(along).Of(new(coupled[of])));
        Op dilatation = axes.Select(k => Slope(k, k)).Aggregate((a, b) => a + b);
        Op[] stress = Array.ConvertAll(axes, j =>
            mu * (Slope(i, j) + Slope(j, i)) + (i == j ? lambda : 0) * dilatation
        );

        Op left = axes.Aggregate(new Op(highest), (rest, j) => rest - sign * (Op.Of(Derivative.Along(j)) * stress[j]));
        bool Cancels(string name) =>
            left.Part(new(name))
                .AsPartials(dimension)
                .Terms.All(term => Math.Abs(term.Constant) <= Rounding * (Math.Abs(lambda) + mu));
        Op lower = new(equation.Terms.Except(highest), nonlinear: equation.Nonlinear);
        return coupled.All(Cancels) ? new(stress, -sign * lower, problem.Equations[field], _ => -sign) : null;
    }

    private static Derivative Second(int a, int b) => Derivative.Along(a).Then(Derivative.Along(b));
}
