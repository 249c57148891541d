namespace RbfGen;

/// <summary>This is one operation of device code.</summary>
/// <param name="Form">
/// Its C, with {0}, {1} and so on for its arguments. The number after theirs stands for the place of its data.
/// </param>
/// <param name="Arguments">The earlier steps that it uses.</param>
/// <param name="Data">What it reads from the program's constants.</param>
internal sealed record Step(string Form, int[] Arguments, double[] Data)
{
    /// <summary>
    /// This is the form of a choice, whose last two arguments need be computed only where they are chosen.
    /// </summary>
    public const string Choice = "{0} < {1} ? {2} : {3}";

    public bool IsInput => Arguments.Length == 0;
}

/// <summary>
/// This is the list of the steps that <see cref="Traced{T}"/> numbers take. Equal steps are made once.
/// </summary>
/// <param name="kernel">The kernel that is traced.</param>
/// <param name="farthest">The largest distance at which it will be taken.</param>
internal sealed class Trace(KernelCode kernel, double farthest)
{
    /// <summary>A driver's compiler takes minutes for more steps than this.</summary>
    private const int MostSteps = 50_000;

    /// <summary>
    /// Whole numbers up to this size are written out. Others are data, so that one program serves all parameters.
    /// </summary>
    private const int LargestLiteral = 2;

    [ThreadStatic]
    private static Trace? current;

    private readonly Dictionary<(string Form, string Arguments, object? Source), int> known = [];

    public static Trace Current => current!;

    public List<Step> Steps { get; } = [];

    public double Farthest => farthest;

    /// <summary>Does some work, whose steps join this trace.</summary>
    public TResult Record<TResult>(Func<TResult> work)
    {
        current = this;
        try
        {
            return work();
        }
        finally
        {
            current = null;
        }
    }

    public int Constant(double value) =>
        double.IsInteger(value) && Math.Abs(value) <= LargestLiteral
            ? Add(FormattableString.Invariant($"REAL({(int)value})"), [])
            : Add("REAL(c[{0}])", [], value, [value]);

    /// <summary>Returns the number of a step. One that has data is told from others by that data's source.</summary>
    public int Add(string form, int[] arguments, object? source = null, double[]? data = null)
    {
        var key = (form, string.Join(' ', arguments), source);
        if (known.TryGetValue(key, out int number))
        {
            return number;
        }

        if (Steps.Count == MostSteps)
        {
            throw CannotRun($"it needs more than {MostSteps} operations for each pair");
        }

        Steps.Add(new(form, arguments, data ?? []));
        known[key] = Steps.Count - 1;
        return Steps.Count - 1;
    }

    public InputException CannotRun(string reason) =>
        new($"A device cannot run the kernel {kernel}: {reason}. Compute this without the device.");
}
