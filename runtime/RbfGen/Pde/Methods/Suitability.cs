namespace RbfGen;

/// <summary>
/// This is the one check of whether a method takes a problem. It refuses one that it does not, and names the methods
/// that would.
/// </summary>
internal static class Suitability
{
    /// <summary>Each feature, with what is said of a method that lacks it.</summary>
    private static readonly (Features Feature, string Lack)[] Lacks =
    [
        (
            Features.Ranks,
            "cannot follow nodes that are spread over ranks, unless it has stencils of a fixed size, with "
                + "ghosts or direct conditions"
        ),
        (Features.Flat, "works only on the sphere"),
        (Features.Periodic, "cannot follow a periodic domain"),
        (Features.Sphere, "cannot follow the sphere"),
        (Features.Surface, "cannot follow a curved surface"),
        (Features.Time, "does not step in time, and solves only steady problems"),
        (Features.Modes, "does not solve eigenproblems"),
        (Features.Systems, "takes one field"),
        (Features.Nonlinear, "takes only linear equations and conditions"),
        (Features.PointSources, "takes no point source, which needs a weak form"),
        (Features.Materials, "cannot keep the flux continuous where the conductivity jumps"),
        (Features.Axisymmetry, "does not take a body of revolution"),
        (
            Features.GeneralSolids,
            "takes no solid that has several materials, is heated, incompressible or of revolution, or is held or "
                + "loaded at a point or on a line"
        ),
        (Features.FreeLevel, "needs a condition that fixes the level of the solution"),
        (Features.Matrix, "has no matrix with a row for each node, so Assemble does not apply to it"),
    ];

    /// <summary>Gets every built-in method with usual arguments, under the name of its factory.</summary>
    public static IReadOnlyList<(string Name, Method Method)> Catalogue =>
        [
            (nameof(Method.RbfFd), Method.RbfFd()),
            (nameof(Method.Weak), Method.Weak()),
            (nameof(Method.Kansa), Method.Kansa(new Quintic())),
            (nameof(Method.Pseudospectral), Method.Pseudospectral(new Quintic())),
            (nameof(Method.Symmetric), Method.Symmetric(new Quintic())),
            (nameof(Method.ParticularSolutions), Method.ParticularSolutions(new Quintic())),
            (nameof(Method.LeastSquares), Method.LeastSquares(new Quintic())),
            (nameof(Method.Consistent), Method.Consistent(new Wendland(1, 4))),
            (nameof(Method.Schwarz), new SchwarzMethod(Method.RbfFd(), boxes: null, overlap: 0)),
            (nameof(Method.FundamentalSolutions), Method.FundamentalSolutions()),
            (nameof(Method.Splines), Method.Splines()),
            (nameof(Method.Particles), Method.Particles()),
            (nameof(Method.Galerkin), Method.Galerkin(new Quintic())),
            (nameof(Method.BoundaryParticles), Method.BoundaryParticles()),
            (nameof(Method.Lattice), Method.Lattice()),
            (nameof(Method.BoxDifferences), Method.BoxDifferences()),
            (nameof(Method.Multiscale), Method.Multiscale(new Wendland(1, 4))),
        ];

    /// <summary>Returns the method that will do the work.</summary>
    /// <param name="method">The user's method.</param>
    /// <param name="problem">The problem.</param>
    /// <param name="more">What the call needs beyond what the problem does.</param>
    public static Method Require(Method method, PosedProblem problem, Features more = Features.None)
    {
        Features needs = Needs(problem) | more;
        Method working = method.In(problem.Nodes.Space);
        if (Fault(working, problem, needs) is { } fault)
        {
            throw Refusal(working, fault, other => Fault(other.In(problem.Nodes.Space), problem, needs) is null);
        }

        return working;
    }

    /// <summary>Checks what must be known before a problem can be posed.</summary>
    public static void Require(Method method, Features needs)
    {
        if (Lack(method, needs) is { } fault)
        {
            throw Refusal(method, fault, other => Lack(other, needs) is null);
        }
    }

    private static Features Needs(PosedProblem problem)
    {
        static Features If(bool isNeeded, Features feature) => isNeeded ? feature : Features.None;
        SpaceKind space = problem.Nodes.Space.Kind;
        return If(problem.Question == Question.Evolution, Features.Time)
            | If(problem.Question == Question.Modes, Features.Modes)
            | If(problem.Statements.Any(statement => statement.Op.Nonlinear.Length > 0), Features.Nonlinear)
            | If(problem.Fields.Length > 1, Features.Systems)
            | If(problem is { Question: Question.Steady, HasLevel: false }, Features.FreeLevel)
            | If(problem.PointSources.Length > 0, Features.PointSources)
            | If(problem.HasMaterials, Features.Materials)
            | If(problem.IsGeneralSolid, Features.GeneralSolids)
            | If(problem.IsAxisymmetric, Features.Axisymmetry)
            | If(space == SpaceKind.Flat, Features.Flat)
            | If(space == SpaceKind.Periodic, Features.Periodic)
            | If(space == SpaceKind.Sphere, Features.Sphere)
            | If(space == SpaceKind.Surface, Features.Surface)
            | If(problem.Nodes.Halo is not null, Features.Ranks);
    }

    private static string? Lack(Method method, Features needs)
    {
        Features missing = needs & ~method.Capabilities.Features;
        return Lacks.Where(entry => missing.HasFlag(entry.Feature)).Select(entry => entry.Lack).FirstOrDefault();
    }

    private static string? Fault(Method method, PosedProblem problem, Features needs)
    {
        Capabilities can = method.Capabilities;
        if (Lack(method, needs) is { } lack)
        {
            return lack;
        }

        if (can.Dimensions?.Contains(problem.Nodes.Dimension) == false)
        {
            return $"works in {string.Join(" or ", can.Dimensions)} dimensions";
        }

        if (can.Orders?.Contains(problem.Equations.Max(equation => equation.Op.Order)) == false)
        {
            return $"needs equations of order {string.Join(" or ", can.Orders)}";
        }

        return method.Objection(problem);
    }

    private static InputException Refusal(Method method, string fault, Func<Method, bool> suits)
    {
        string[] others = [.. Catalogue.Where(entry => suits(entry.Method)).Select(entry => $"Method.{entry.Name}")];
        string scope = method.Capabilities.Equations is { } equations ? $" It solves {equations}." : "";
        string cure =
            others.Length == 0
                ? "No method takes this problem as it is stated."
                : $"Use {string.Join(", ", others[..^1])}{(others.Length > 1 ? " or " : "")}{others[^1]}.";
        return new($"The method of {method} {fault}.{scope} {cure}");
    }
}
