using System.CommandLine;

namespace RbfGen.Cli;

/// <summary>These are the flags of every command that fits a table.</summary>
internal abstract class FitFlags : TableFlags
{
    private readonly string usualKernel;
    private readonly Option<string?> kernel;
    private readonly Option<string?> formula;
    private readonly Option<Automatic?> epsilon,
        smoothing,
        scale;
    private readonly Option<int?> degree,
        neighbors;
    private readonly Option<FitMethod?> method;
    private readonly Option<double?> tolerance;
    private readonly Option<double[]?> rotate;
    private readonly Option<Duplicates?> duplicates;

    protected FitFlags(string name, string description, string usualKernel)
        : base(name, description)
    {
        this.usualKernel = usualKernel;
        kernel = Text("--kernel", "NAME", $"One of {KernelChoice.Names}. The default is {usualKernel}.");
        formula = Text(
            "--formula",
            "TEXT",
            "A kernel as a formula in r and epsilon, such as \"1 / (1 + (epsilon * r)^2)\"."
        );
        epsilon = NumberOrAuto(
            "--epsilon",
            "X|auto",
            "The shape parameter, which multiplies r. auto chooses it by leave-one-out.",
            "a positive number, or auto",
            value => value > 0
        );
        degree = Whole(
            "--degree",
            "The polynomial's degree, or -1 for none. By default, the lowest that the kernel needs.",
            lowest: -1
        );
        smoothing = NumberOrAuto(
            "--smoothing",
            "X|auto",
            "0, the default, passes through the data. auto chooses it by cross-validation.",
            "a number of at least 0, or auto",
            value => value >= 0
        );
        neighbors = Whole("--neighbors", "Fit only the N nearest points at each query.", lowest: 1);
        method = Choice(
            "--method",
            "By default it is chosen from the size. "
                + "iterative is global and partition is local; both are linear in time and memory.",
            ("dense", FitMethod.Dense),
            ("sparse", FitMethod.Sparse),
            ("iterative", FitMethod.Iterative),
            ("multiscale", FitMethod.Multiscale),
            ("partition", FitMethod.PartitionOfUnity)
        );
        tolerance = Number(
            "--tolerance",
            "X",
            "The largest residual of an iterative fit, as a share of the range. The default is 1e-6.",
            "a number between 0 and 1",
            value => value is > 0 and < 1
        );
        scale = Typed(
            "--scale",
            "auto|fit|A,B",
            "A factor for each axis. auto divides each by its range. fit finds them, and their turn, by likelihood.",
            "auto, fit, or a positive factor for each axis, as in 1,1,10",
            ParseScale
        );
        rotate = NumberList(
            "--rotate",
            "DEGREES",
            "Turns the axes of --scale: one angle in 2-D, up to three in 3-D.",
            "angles in degrees, as in 30",
            _ => true
        );
        duplicates = Choice(
            "--duplicates",
            "What to do when one point has different values.",
            ("error", Duplicates.Error),
            ("mean", Duplicates.Mean)
        );
    }

    /// <summary>Gets the flags that describe a new fit, and so cannot go with a saved one.</summary>
    protected Option[] OfTheFit =>
        [
            .. OfTheData,
            kernel,
            formula,
            epsilon,
            degree,
            smoothing,
            neighbors,
            method,
            tolerance,
            scale,
            rotate,
            duplicates,
        ];

    protected Option[] OfTheMethod => [neighbors, method, tolerance];

    protected Option[] OfAnisotropy => [scale, rotate];

    protected FitSettings FitOf(ParseResult parsed, string? defaultKernel = null)
    {
        RefuseTogether(parsed, kernel, formula);
        Automatic? givenEpsilon = parsed.GetValue(epsilon);
        Automatic? givenSmoothing = parsed.GetValue(smoothing);
        var options = new FitOptions
        {
            Method = parsed.GetValue(method) ?? FitMethod.Automatic,
            Duplicates = parsed.GetValue(duplicates) ?? Duplicates.Error,
            AutoEpsilon = givenEpsilon is { IsAuto: true },
            AutoSmoothing = givenSmoothing is { IsAuto: true },
            Anisotropy = AnisotropyOf(parsed.GetValue(scale), ListOf(parsed, rotate)),
        };

        // A kernel whose epsilon is to be chosen is first made with 1.
        var choice = new KernelChoice(
            parsed.GetValue(kernel) ?? defaultKernel ?? usualKernel,
            parsed.GetValue(formula),
            givenEpsilon?.Numbers.FirstOrDefault(1)
        );
        return new(
            choice,
            parsed.GetValue(degree),
            givenSmoothing?.Numbers.FirstOrDefault() ?? 0,
            parsed.GetValue(neighbors),
            options with
            {
                Tolerance = parsed.GetValue(tolerance) ?? options.Tolerance,
            }
        )
        {
            FitsScale = parsed.GetValue(scale) is { IsFitted: true },
        };
    }

    private static Automatic? ParseScale(string text) =>
        text.Equals("fit", StringComparison.OrdinalIgnoreCase)
            ? new([]) { IsFitted = true }
            : ParseAutomatic(text, factor => factor > 0, ',');

    private static Anisotropy? AnisotropyOf(Automatic? scale, double[]? angles) =>
        (scale, angles) switch
        {
            (null, null) => null,
            ({ IsAuto: true }, null) => Anisotropy.Auto,
            ({ IsAuto: false }, null) => Anisotropy.Scales(scale.Numbers),
            ({ IsAuto: false }, not null) => Anisotropy.Rotated(angles, scale.Numbers),
            _ => throw new InputException(
                "--rotate turns the axes of --scale. Give a factor for each, as in --scale 1,3."
            ),
        };
}
