namespace RbfGen.Samples;

/// <summary>A problem, stated with no word of ranks.</summary>
/// <param name="Domain">The solid.</param>
/// <param name="State">States the problem on its nodes.</param>
/// <param name="Stepper">For a problem in time, the stepper.</param>
internal sealed record Case(Domain Domain, Func<NodeSet, Problem> State, Stepper? Stepper = null)
{
    public const double End = 0.2;

    private static readonly Domain Block =
        Domain.Box([0, 0, 0], [1, 1, 1]).Named("wall") - Domain.Ball([0.5, 0.45, 0.55], 0.2).Named("cavity");

    public static ExactSolution Exact { get; } = new Ripple();

    public static Dictionary<string, Case> All { get; } =
        new()
        {
            ["poisson"] = new(Block, nodes => Mixed(nodes, Op.Laplacian)),
            ["nonlinear"] = new(Block, nodes => Mixed(nodes, Op.Laplacian + new Reaction())),
            ["heat"] = new(Block, nodes => Mixed(nodes, Op.Dt - Op.Laplacian), Stepper.Bdf2(End / 40)),
            ["burning"] = new(
                Block,
                nodes => Mixed(nodes, Op.Dt - Op.Laplacian - new Reaction()),
                Stepper.Adaptive(1e-4)
            ),
        };

    /// <summary>Values on the walls, a flux through the top, and convection in the cavity.</summary>
    private static Problem Mixed(NodeSet nodes, Op op) =>
        new Problem(nodes)
            .Interior(op)
            .Boundary("wall", Op.Identity)
            .Boundary("zmax", Op.Normal)
            .Boundary("cavity", Op.Normal + 2 * Op.Identity)
            .Manufactured(Exact);
}

[ExactSolution]
internal readonly partial record struct Ripple
{
    double Value(Point p) => Math.Sin(3 * p.X + 1) * Math.Cos(2 * p.Y - 5 * p.Time) * Math.Exp(p.Z);
}

[NonlinearOperator]
internal readonly partial record struct Reaction
{
    double Apply(Field u) => -u.Value * u.Value * u.Value;
}
