using System.CommandLine;
using System.CommandLine.Parsing;

namespace RbfGen.Cli;

/// <summary>This holds what the commands that analyse a part have in common.</summary>
/// <param name="Solid">The part.</param>
/// <param name="ConditionsFile">The file that gave the first settings, if any.</param>
/// <param name="Settings">All settings, in their order.</param>
/// <param name="Degree">The degree that was asked for.</param>
/// <param name="Out">The file to write.</param>
internal sealed record PartJob(SolidSettings Solid, string? ConditionsFile, Setting[] Settings, int Degree, string Out)
{
    /// <summary>Gets the relative error to refine to, if any.</summary>
    public double? Accuracy { get; init; }

    /// <summary>Gets the picture to write, if any.</summary>
    public string? Plot { get; init; }

    /// <summary>Refuses an output that cannot be written, or that would replace an input.</summary>
    public void RequireFiles(params string[] moreOutputs)
    {
        OutputFiles.RequireNodeEnding(Out);
        OutputFiles.RequirePictureEnding(Plot);
        IEnumerable<string> named = Settings
            .Where(setting => setting.Form.Subject == SettingSubject.File)
            .Select(setting => setting.Subject);
        OutputFiles.RequirePlaces([Solid.Path, ConditionsFile, .. named], [Out, Plot, .. moreOutputs]);
    }

    public Method Method(TextWriter messages)
    {
        if (Degree > CutCellMethod.HighestDegree)
        {
            messages.WriteLine($"The weak form has degrees up to {CutCellMethod.HighestDegree}, so that one is used.");
        }

        return RbfGen.Method.Weak(Math.Min(Degree, CutCellMethod.HighestDegree));
    }

    /// <summary>
    /// Writes the results, and then any picture. That is drawn first, so that a failure leaves no file.
    /// </summary>
    public void Write(Action results, Func<Figure> figure)
    {
        byte[]? picture = Plot is null ? null : RbfGen.Plot.render(Plot, figure());
        results();
        if (picture is not null)
        {
            AtomicFile.Write(Plot!, stream => stream.Write(picture));
        }
    }

    /// <summary>Returns a warning of the library with its cure in flags.</summary>
    public static string InFlags(string warning) =>
        warning.Replace(
            "Use more nodes, or Refinement.Solve.",
            "Use a smaller spacing, or --accuracy.",
            StringComparison.Ordinal
        );
}

/// <summary>These are the flags of every command that analyses a part.</summary>
internal abstract class PartFlags : SolidFlags
{
    protected const string Regions =
        "A region is all, an end such as zmin, the name of an STL solid or an OBJ group, or comparisons such as "
        + "'x < 0.5 and nz > 0.9', where n is the outward normal. A later region overrides an earlier one";

    private const int UsualDegree = 2;
    private readonly SettingForm[] forms;
    private readonly Option<string[]>[] settings;
    private readonly Option<string?> file,
        outPath,
        plot;
    private readonly Option<int?> degree;

    /// <param name="name">The command.</param>
    /// <param name="description">What it does.</param>
    /// <param name="forms">Its settings.</param>
    /// <param name="usualCount">The number of nodes, if no flag gives it.</param>
    /// <param name="results">What it writes at the nodes.</param>
    protected PartFlags(string name, string description, SettingForm[] forms, int usualCount, string results)
        : base(name, description, "PART", fewestNodes: 50, usualCount)
    {
        this.forms = forms;
        settings = Array.ConvertAll(forms, form => Repeated("--" + form.Keyword, form.Label, form.Help));
        file = Text(
            "--conditions",
            "FILE",
            "The same settings, one a line, without their dashes. Flags come after them."
        );
        degree = Whole("--degree", "The degree of the weak form, up to 3. The default is 2.", 1);
        Accuracy = Typed(
            "--accuracy",
            "P%",
            "Refines the nodes until the results are estimated to be this close.",
            "a share such as 1% or 0.01",
            ParseShare
        );
        plot = Text("--plot", "FILE", "A picture of the part: .png or .svg.");
        outPath = Text(
            "--out",
            "FILE",
            $"{results} at the nodes: .vtu for ParaView, or .csv. The default is {name}.vtu."
        );
    }

    protected Option<double?> Accuracy { get; }

    protected PartJob PartOf(ParseResult parsed)
    {
        SolidSettings solid = SolidOf(parsed) with { IsCountRough = !HasCount(parsed) };
        Setting[] flagged = [.. Flagged(parsed)];
        string? path = parsed.GetValue(file);
        return new(
            solid,
            path,
            path is null ? flagged : [.. Setting.Read(forms, path), .. flagged],
            parsed.GetValue(degree) ?? UsualDegree,
            parsed.GetValue(outPath) ?? Command.Name + ".vtu"
        )
        {
            Accuracy = parsed.GetValue(Accuracy),
            Plot = parsed.GetValue(plot),
        };
    }

    /// <summary>
    /// Returns a share below 1, from a percentage or a fraction. A bare 1 could be either, so it is neither.
    /// </summary>
    private static double? ParseShare(string text)
    {
        double whole = text.EndsWith('%') ? 100 : 1;
        return ParseNumbers(text.TrimEnd('%'), share => share > 0 && share < whole)?[0] / whole;
    }

    /// <summary>Lists the settings that flags give, in the order of the command line.</summary>
    private IEnumerable<Setting> Flagged(ParseResult parsed)
    {
        List<Token> all = [.. parsed.Tokens];
        var given = settings.SelectMany(flag =>
            (parsed.GetResult(flag)?.Tokens ?? []).Select(token => (Flag: flag, Token: token))
        );
        return given
            .OrderBy(setting => all.FindIndex(token => ReferenceEquals(token, setting.Token)))
            .Select(setting => Setting.Parse(forms, setting.Flag.Name[2..], setting.Token.Value, setting.Flag.Name));
    }
}
