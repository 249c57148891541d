namespace RbfGen;

/// <summary>These are the parts that saved fits and saved solutions share.</summary>
internal static class Storage
{
    private const int HighestSavedOrder = 17;

    /// <summary>A message quotes at most this much of a formula.</summary>
    private const int LongestFormula = 200;

    /// <summary>No particular solution has this dimension, so a file that says so is damaged.</summary>
    private const int ImpossibleDimension = 1000;

    /// <summary>Reads a file of one kind. What the constructors refuse is a fault of the file.</summary>
    public static T Read<T>(string path, string kind, Func<ModelFile, T> read)
    {
        var file = ModelFile.Read(path);
        try
        {
            string found = file.GetTexts("kind", 1)[0];
            if (found != kind)
            {
                throw file.Error(
                    $"it holds a model of the kind '{Table.Excerpt(found)}', not '{kind}'. "
                        + "Open a fit with Interpolant.Load, a vector field with VectorInterpolant.Load, "
                        + "a kriging model with Kriging.Load, and a solution with Solution.Load."
                );
            }

            return read(file);
        }
        catch (ArgumentException failure) when (InputException.IsRefusal(failure))
        {
            throw file.Error($"the saved model is not valid. {failure.Message}");
        }
    }

    /// <summary>Offers the user's kernel where it is the saved one.</summary>
    public static Func<KernelDeclaration, IKernel?> Offering(IKernel? kernel) =>
        kernel is SlopeKernel slope
            ? Offering(slope.Source)
            : saved => kernel is not null && KernelCatalog.Matches(kernel.GetType(), saved) ? kernel : null;

    public static void PutKernel(this ModelFile file, string prefix, KernelCode kernel)
    {
        if (kernel is ParticularKernel.Code solution)
        {
            file.Put(prefix + "kernel.poisson", solution.Dimension);
            kernel = solution.Source;
        }

        KernelDeclaration declared = kernel.Declaration.SlopeOf ?? kernel.Declaration;
        if (kernel.Declaration.SlopeOf is not null)
        {
            file.RequireVersion(2);
            file.Put(prefix + "kernel.slope", kernel.Declaration.SlopeParameter);
        }

        file.PutTexts(prefix + "kernel", declared.Name, declared.Formula);
        file.PutTexts(prefix + "kernel.names", declared.Parameters);
        file.Put(prefix + "kernel.values", kernel.Values);
        file.Put(prefix + "kernel.order", kernel.Declaration.MaxOrder);
    }

    /// <summary>Asks <paramref name="supply"/> for a kernel that no loaded assembly declares.</summary>
    public static IKernel GetKernel(this ModelFile file, string prefix, Func<KernelDeclaration, IKernel?> supply)
    {
        string[] identity = file.GetTexts(prefix + "kernel", 2);
        var saved = new KernelDeclaration(
            identity[0],
            identity[1],
            file.GetTexts(prefix + "kernel.names"),
            file.GetInt(prefix + "kernel.order", 2, HighestSavedOrder)
        );
        double[] parameters = file.GetFinite<double>(
            prefix + "kernel.values",
            saved.Name == LegendreKernel.Declaration.Name ? null : saved.Parameters.Length
        );
        if ((KernelCatalog.Find(saved) ?? supply(saved)) is not { } declared)
        {
            string formula = saved.Formula[..Math.Min(LongestFormula, saved.Formula.Length)];
            throw file.Error(
                $"its kernel {saved.Name}, with the formula {formula}, is not declared here. "
                    + "Declare a kernel with that formula, and pass it to Load."
            );
        }

        IKernel kernel = declared.WithParameters(parameters);
        if (file.Has(prefix + "kernel.slope"))
        {
            kernel = new SlopeKernel(kernel, file.GetInt(prefix + "kernel.slope", 0, saved.Parameters.Length));
        }

        return file.Has(prefix + "kernel.poisson")
            ? new ParticularKernel(kernel, file.GetInt(prefix + "kernel.poisson", 1, ImpossibleDimension))
            : kernel;
    }

    public static void PutGroups(this ModelFile file, string prefix, Functionals[] groups)
    {
        file.Put(prefix + "groups", groups.Length);
        foreach ((int index, var group) in groups.Index())
        {
            file.PutFunctionals($"{prefix}group{index}.", group);
        }
    }

    public static Functionals[] GetGroups(this ModelFile file, string prefix, int dimension) =>
        [.. file.GetParts(prefix + "groups").Select(g => file.GetFunctionals($"{prefix}group{g}.", dimension))];

    public static void PutFunctionals(this ModelFile file, string prefix, Functionals data)
    {
        file.PutPoints(prefix + "points", data.Points);
        file.Put<int>(
            prefix + "terms",
            [
                .. data
                    .Op.Terms.Select(term => term.Derivative)
                    .SelectMany(term =>
                        (int[])
                            [
                                term.Beltramis,
                                term.Laplacians,
                                .. term.Orders,
                                .. new int[data.Points.Dimension - term.Orders.Length],
                            ]
                    ),
            ]
        );
        file.Put<double>(prefix + "coefficients", [.. data.Op.Terms.SelectMany(data.Coefficients)]);
    }

    public static Functionals GetFunctionals(this ModelFile file, string prefix, int dimension)
    {
        PointSet points = file.GetPoints(prefix + "points", dimension);
        int[][] terms = [.. file.GetInRange(prefix + "terms", 0, HighestSavedOrder).Chunk(dimension + 2)];
        double[][] coefficients =
        [
            .. file.GetFinite<double>(prefix + "coefficients", (long)terms.Length * points.Count).Chunk(points.Count),
        ];
        if (!terms.All(term => term.Length == dimension + 2))
        {
            throw file.OutOfRange(prefix + "terms");
        }

        return Functionals.FromTable(
            points,
            [
                .. terms.Zip(coefficients, (term, own) =>
                    (new Derivative(term[1], term[2..]) { Beltramis = term[0] }, own)
                ),
            ]
        );
    }
}
