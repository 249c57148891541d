using System.CommandLine;

namespace RbfGen.Cli;

/// <summary>The kernel that the flags ask for.</summary>
/// <param name="Kernel">The kernel.</param>
/// <param name="Stretch">What r is still to be multiplied by: the epsilon of a kernel that has no parameter for it.</param>
internal sealed record KernelChoice(IKernel Kernel, double Stretch)
{
    private static readonly (string Name, IKernel Kernel)[] Known =
    [
        ("linear", new Linear()), ("thin_plate_spline", new ThinPlate()), ("cubic", new Cubic()), ("quintic", new Quintic()),
        ("multiquadric", new Multiquadric(1)), ("inverse_multiquadric", new InverseMultiquadric(1)), ("inverse_quadratic", new InverseQuadratic(1)),
        ("gaussian", new Gaussian(1)), ("wendland", new Wendland(1)), ("matern32", new Matern(1, 1.5)), ("matern52", new Matern(1, 2.5)),
    ];

    public static string Names => string.Join(", ", Known.Select(known => known.Name));

    public static IEnumerable<IKernel> SciPys => Known.Take(8).Select(known => known.Kernel);

    /// <summary>The flags that would choose a kernel of <see cref="SciPys"/>.</summary>
    public static string Spell(IKernel kernel) => "--kernel " + Known.First(known => known.Kernel.GetType() == kernel.GetType()).Name
        + string.Concat(kernel.CreateCode().Values.Select(epsilon => FormattableString.Invariant($" --epsilon {epsilon}")));

    public static KernelChoice From(FitFlags flags, ParseResult parsed, int dimension)
    {
        parsed.RefuseTogether(flags.Kernel, flags.Formula);
        double? epsilon = parsed.IsAuto(flags.Epsilon) ? 1 : parsed.Number(flags.Epsilon, "a positive number, or auto", value => value > 0);
        if (parsed.GetValue(flags.Formula) is { } text)
        {
            return new(FromFormula(text, epsilon), 1);
        }

        string name = (parsed.GetValue(flags.Kernel) ?? flags.UsualKernel).Replace('-', '_').ToLowerInvariant();
        IKernel kernel = Array.Find(Known, known => known.Name == name || (name == "thin_plate" && known.Kernel is ThinPlate)).Kernel ?? throw FlagValues.Wrong(flags.Kernel, name, "one of " + Names);
        double[] parameters = (kernel is Wendland wendland ? wendland with { Dimension = dimension } : kernel).CreateCode().Values;
        return parameters.Length == 0 ? new(kernel, epsilon ?? 1) : new(kernel.WithParameters([epsilon ?? throw NeedsEpsilon($"The kernel {name}"), .. parameters[1..]]), 1);
    }

    private static IKernel FromFormula(string text, double? epsilon)
    {
        try
        {
            return RbfGen.Kernel.ofShapeText(text, epsilon);
        }
        catch (ArgumentException failure) when (InputException.IsRefusal(failure))
        {
            throw new InputException($"--formula: {Commands.Describe(failure)}", failure);
        }
    }

    private static InputException NeedsEpsilon(string what) => new($"{what} has a shape parameter. Give --epsilon a number, or auto.");
}
