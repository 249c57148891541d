using System.CommandLine;
using System.Globalization;

namespace RbfGen.Cli;

/// <summary>The commands behind the scripts.</summary>
public static class Commands
{
    /// <summary>The dotnet command answers a plain --help itself, before the script starts.</summary>
    internal const string SeeHelp = "For the options, run it with -- --help.";

    private const int BadInput = 2;

    /// <summary>Runs scripts/interpolate.fsx with these arguments, and returns its exit status.</summary>
    public static int Interpolate(string[] args) => Main(["interpolate", .. args is ["help"] ? ["--help"] : args]);

    internal static int Run(string[] args, TextWriter output, TextWriter messages)
    {
        var flags = new InterpolateFlags();
        flags.Command.SetAction(parsed => new InterpolateCommand(flags, parsed, output, messages).Run());
        ParseResult result = new Command("rbfgen") { flags.Command, new System.CommandLine.Help.HelpOption() }.Parse(args, new() { ResponseFileTokenReplacer = null });
        CultureInfo culture = CultureInfo.CurrentCulture;
        try
        {
            CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
            return result.Errors is [var first, ..] && result.Action is not System.CommandLine.Help.HelpAction
                ? throw new ArgumentException($"{(result.GetResult(flags.Data)?.Tokens is [{ Value: ['-', '-', ..] unknown }] ? $"There is no option {unknown}." : first.Message)} {SeeHelp}")
                : result.Invoke(new() { Output = output, Error = messages, EnableDefaultExceptionHandler = false });
        }
        catch (Exception failure) when (failure is ArgumentException or IOException or InvalidDataException or InvalidOperationException or UnauthorizedAccessException or OutOfMemoryException)
        {
            messages.WriteLine("error: " + Describe(failure));
            return BadInput;
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }

    /// <summary>The message, without the name of a C# parameter.</summary>
    internal static string Describe(Exception failure) =>
        failure is ArgumentException { ParamName: { } name } ? failure.Message.Replace($" (Parameter '{name}')", "", StringComparison.Ordinal) : failure.Message;

    private static int Main(string[] args)
    {
        using var output = new StreamWriter(Console.OpenStandardOutput(), bufferSize: 1 << 16) { NewLine = "\n" };
        return Run(args, output, Console.Error);
    }
}
