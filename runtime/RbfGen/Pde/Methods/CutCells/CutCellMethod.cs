namespace RbfGen;

/// <summary>This is Galerkin's method with the shape functions of moving least squares, on cut cells.</summary>
internal sealed class CutCellMethod : DiscreteMethod
{
    public const int HighestDegree = 3;

    /// <summary>
    /// A box of the grid is this many spacings wide. Smaller ones gain little, and 2 doubles the error.
    /// </summary>
    private const double BoxSize = 1.5;

    /// <summary>The kernel is checked to be positive at this many radii.</summary>
    private const int KernelSamples = 64;

    /// <summary>
    /// A node takes about this many bytes, times the polynomial's terms, the square of the dimension, and the square of
    /// the number of fields.
    /// </summary>
    private const double BytesPerTerm = 160;

    private readonly int degree;
    private readonly KernelCode kernel;

    public CutCellMethod(int degree, IKernel? kernel)
    {
        Require.AtLeast(degree, 1);
        Require.AtMost(degree, HighestDegree);
        this.degree = degree;
        kernel ??= new Wendland(1);
        this.kernel = KernelCode.Of(kernel);
        double radius = this.kernel.SupportRadius;
        bool IsPositiveAt(int i) => kernel.Value(radius * i / KernelSamples) > 0;
        if (!double.IsFinite(radius) || !Enumerable.Range(0, KernelSamples).All(IsPositiveAt))
        {
            throw new InputException(
                $"The kernel {this.kernel} must be positive up to a radius, and zero past it. "
                    + "Use one such as Wendland.",
                nameof(kernel)
            );
        }
    }

    internal override Capabilities Capabilities =>
        new(
            Features.Collocation
                | Features.MixedForm
                | Features.GeneralSolids
                | Features.PointSources
                | Features.Materials
                | Features.Axisymmetry
        )
        {
            Orders = [2],
            Dimensions = [1, 2, 3],
        };

    public override string ToString() => $"the weak form of degree {degree} with {kernel}";

    public override Discretisation<Real64> Discretise(PosedProblem problem, SolveOptions options)
    {
        NodeSet nodes = problem.Nodes;
        double bytes =
            BytesPerTerm
            * PolynomialBasis.Terms(nodes.Dimension, degree)
            * Math.Pow(nodes.Dimension, 2)
            * Math.Pow(problem.Fields.Length, 2)
            * nodes.Count;
        Memory.Require(
            bytes,
            $"The weak form of degree {degree} on {nodes.Count} nodes",
            "Use fewer nodes, or a lower degree."
        );
        var mesh = new CutCells(nodes, BoxSize, GaussPoints(problem), problem.IsAxisymmetric, options.Cancellation);
        RequireMaterials(nodes.Domain!, mesh);
        var equations = CellEquations.Of(problem);
        double? Share(CellWall wall) => Interfaces.Share(problem, equations.Stiffness, mesh, wall);
        var shapes = new CellShapes(nodes, mesh, kernel, degree, Share, options.Cancellation);
        return CutCellSystem.Of(problem, equations, shapes, options);
    }

    internal override string? Objection(PosedProblem problem) =>
        problem.Nodes.Domain is null
            ? "integrates over a domain, and these nodes have none"
            : CellEquations.Objection(problem);

    /// <summary>
    /// A trace times a gradient's monomial must be integrated exactly, and a ring's radius adds a degree.
    /// </summary>
    private int GaussPoints(PosedProblem problem) => Math.Max(2, problem.IsAxisymmetric ? degree + 1 : degree);

    private static void RequireMaterials(Domain domain, CutCells mesh)
    {
        if (mesh.Cells.Length == 0)
        {
            throw new InputException("The domain has no volume at this spacing. Use a smaller one.");
        }

        IEnumerable<string?> present = mesh.Cells.Select(cell => domain.NameOfMaterial(cell.Material));
        if (domain.Materials.Select(material => material.Name).Except(present).FirstOrDefault() is { } absent)
        {
            throw new InputException(
                $"The material '{absent}' fills no part of the domain. "
                    + "Check that its region overlaps the domain, in the same units, and that no later one covers it."
            );
        }
    }
}
