using System.CommandLine;

namespace RbfGen.Cli;

/// <summary>
/// This is the covariance that the flags ask for. The members are named after them, and what is null is estimated.
/// </summary>
internal sealed record CovarianceChoice(
    string? Kernels,
    string? Formula,
    double? Smoothness,
    double[]? Sills,
    double[]? Ranges,
    double[]? Angles
)
{
    private const string AnyMatern = "matern";

    /// <param name="dimension">The number of coordinates.</param>
    /// <param name="unit">A unit of them, in the units of the ranges.</param>
    public Covariance[] Terms(int dimension, double unit)
    {
        string[] names = Kernels?.Split('+', StringSplitOptions.TrimEntries) ?? [AnyMatern];
        Validate(names);
        double[]? ranges = Ranges?.Select(range => range / unit).ToArray();
        return
        [
            .. names.Select(
                (name, term) =>
                    Shape(name, dimension) with
                    {
                        Sill = Sills?[term],
                        Ranges = ranges is null || names.Length == 1 ? ranges : [ranges[term]],
                        Angles = Angles,
                    }
            ),
        ];
    }

    private static bool IsMatern(string name) => name.Equals(AnyMatern, StringComparison.OrdinalIgnoreCase);

    private Covariance Shape(string name, int dimension)
    {
        if (Formula is null && IsMatern(name))
        {
            return Smoothness is { } nu ? new(new Matern(1, nu)) : Covariance.Default;
        }

        bool needsEpsilon = Formula?.Contains("epsilon", StringComparison.Ordinal) != false;
        return new(new KernelChoice(name, Formula, needsEpsilon ? 1 : null).For(dimension).Kernel);
    }

    private void Validate(string[] names)
    {
        if (Smoothness is not null && !names.Any(IsMatern))
        {
            throw new InputException("--smoothness is that of --kernel matern. Leave one out.");
        }

        bool lacksSills = Sills is not null && Sills.Length != names.Length;
        bool lacksRanges = Ranges is not null && names.Length > 1 && Ranges.Length != names.Length;
        if (lacksSills || lacksRanges)
        {
            throw new InputException(
                $"There are {names.Length} kernel(s). Give --sill, and for a sum --range, a number for each."
            );
        }
    }
}

/// <summary>These are the flags of a covariance.</summary>
internal sealed class CovarianceFlags : Flags
{
    private readonly Option<string?> kernel,
        formula;
    private readonly Option<double?> smoothness;
    private readonly Option<double[]?> sill,
        range,
        angle;

    public CovarianceFlags(Command command)
        : base(command)
    {
        kernel = Text(
            "--kernel",
            "NAME+NAME",
            $"The covariance, or a sum of them: matern, which is the default, or {KernelChoice.Names}."
        );
        formula = Text("--formula", "TEXT", "A covariance as a formula in r, such as \"exp(-r^1.5)\".");
        smoothness = Number("--smoothness", "NU", "Fixes the smoothness of matern.", "a positive number", nu => nu > 0);
        sill = NumberList(
            "--sill",
            "X",
            "Fixes the variance of each kernel, without the nugget.",
            "positive numbers",
            x => x > 0
        );
        range = NumberList(
            "--range",
            "A,B",
            "Fixes the length that r is divided by (km with --sphere): one, or one for each axis, or for each kernel.",
            "positive distances",
            x => x > 0
        );
        angle = NumberList(
            "--angle",
            "DEGREES",
            "Fixes the turn of those axes, anticlockwise from x: one angle in 2-D, up to three in 3-D.",
            "angles in degrees, as in 30",
            _ => true
        );
    }

    public Option[] All => [kernel, formula, smoothness, sill, range, angle];

    public CovarianceChoice Parse(ParseResult parsed)
    {
        RefuseTogether(parsed, formula, kernel, smoothness);
        return new(
            parsed.GetValue(kernel),
            parsed.GetValue(formula),
            parsed.GetValue(smoothness),
            ListOf(parsed, sill),
            ListOf(parsed, range),
            ListOf(parsed, angle)
        );
    }
}
