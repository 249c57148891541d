namespace RbfGen.Cli;

/// <summary>This is the kernel that the flags ask for.</summary>
/// <param name="Name">Its name, which counts only if there is no formula.</param>
/// <param name="Formula">Its formula, if one was given.</param>
/// <param name="Epsilon">Its shape parameter, if one was given.</param>
internal sealed record KernelChoice(string Name, string? Formula, double? Epsilon)
{
    private static readonly (string Name, IKernel Kernel)[] Known =
    [
        ("linear", new Linear()),
        ("thin_plate_spline", new ThinPlate()),
        ("cubic", new Cubic()),
        ("quintic", new Quintic()),
        ("multiquadric", new Multiquadric(1)),
        ("inverse_multiquadric", new InverseMultiquadric(1)),
        ("inverse_quadratic", new InverseQuadratic(1)),
        ("gaussian", new Gaussian(1)),
        ("wendland", new Wendland(1)),
        ("matern32", new Matern(1, 1.5)),
        ("matern52", new Matern(1, 2.5)),
        ("exponential", new Exponential(1)),
        ("spherical", new Spherical(1)),
        ("cubic_covariance", new CubicCovariance(1)),
        ("rational_quadratic", new RationalQuadratic(1)),
    ];

    public static string Names => string.Join(", ", Known.Select(known => known.Name));

    /// <summary>Returns those that are definite in a dimension. The two compact covariances are so up to 3.</summary>
    public static IEnumerable<IKernel> All(int dimension) =>
        Known
            .Where(known => dimension <= 3 || known.Kernel is not (Spherical or CubicCovariance))
            .Select(known => new KernelChoice(known.Name, null, 1).For(dimension).Kernel);

    /// <summary>Returns the flags that would choose a kernel of <see cref="All"/>.</summary>
    public static string Spell(IKernel kernel)
    {
        bool IsSame(IKernel known) =>
            known.GetType() == kernel.GetType() && (known as Matern?)?.Nu == (kernel as Matern?)?.Nu;
        string name = Known.First(known => IsSame(known.Kernel)).Name;
        return kernel.CreateCode().Values is [var epsilon, ..]
            ? FormattableString.Invariant($"--kernel {name} --epsilon {epsilon}")
            : $"--kernel {name}";
    }

    /// <summary>
    /// Returns the kernel, and what r is still to be multiplied by: the epsilon of a kernel that has no parameter for
    /// it.
    /// </summary>
    public (IKernel Kernel, double Stretch) For(int dimension)
    {
        if (Formula is not null)
        {
            return (FromFormula(Formula), 1);
        }

        string name = Name.Replace('-', '_').ToLowerInvariant();
        string fullName = name == "thin_plate" ? "thin_plate_spline" : name;
        IKernel kernel = Array.Find(Known, known => known.Name == fullName).Kernel
            ?? throw new InputException($"--kernel is '{Table.Excerpt(name)}'. Give one of {Names}.");
        if (kernel is Wendland wendland)
        {
            kernel = wendland with { Dimension = dimension };
        }

        double[] parameters = kernel.CreateCode().Values;
        if (parameters.Length == 0)
        {
            return (kernel, Epsilon ?? 1);
        }

        double epsilon = Epsilon
            ?? throw new InputException($"The kernel {name} has a shape parameter. Give --epsilon a number, or auto.");
        return (kernel.WithParameters([epsilon, .. parameters[1..]]), 1);
    }

    private IKernel FromFormula(string text)
    {
        try
        {
            return Kernel.ofShapeText(text, Epsilon);
        }
        catch (ArgumentException failure) when (InputException.IsRefusal(failure))
        {
            throw new InputException($"--formula: {Commands.Describe(failure)}", failure);
        }
    }
}
