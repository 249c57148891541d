using System.CommandLine;
using System.CommandLine.Help;
using System.Globalization;
using System.Runtime.InteropServices;
using Microsoft.FSharp.Core;

namespace RbfGen.Cli;

/// <summary>These are the commands behind the scripts.</summary>
public static class Commands
{
    private const int BadInput = 2;

    /// <summary>EX_SOFTWARE of sysexits.h.</summary>
    private const int Bug = 70;

    /// <summary>Runs scripts/interpolate.fsx with these arguments, and returns its exit status.</summary>
    public static int Interpolate(string[] args) => Script(["interpolate", .. args]);

    /// <summary>Runs scripts/krige.fsx with these arguments, and returns its exit status.</summary>
    public static int Krige(string[] args) => Script(["krige", .. args]);

    /// <summary>Runs scripts/nodes.fsx with these arguments, and returns its exit status.</summary>
    public static int Nodes(string[] args) => Script(["nodes", .. args]);

    /// <summary>Runs scripts/heat.fsx with these arguments, and returns its exit status.</summary>
    public static int Heat(string[] args) => Script(["heat", .. args]);

    /// <summary>Runs scripts/stress.fsx with these arguments, and returns its exit status.</summary>
    public static int Stress(string[] args) => Script(["stress", .. args]);

    /// <summary>Runs scripts/surface.fsx with these arguments, and returns its exit status.</summary>
    public static int Surface(string[] args) => Script(["surface", .. args]);

    /// <summary>Runs scripts/morph.fsx with these arguments, and returns its exit status.</summary>
    public static int Morph(string[] args) => Script(["morph", .. args]);

    internal static int Run(string[] args, TextWriter output, TextWriter messages) =>
        Run(args, output, messages, "--help");

    private static int Run(string[] args, TextWriter output, TextWriter messages, string help)
    {
        var interpolate = new InterpolateFlags();
        var krige = new KrigeFlags();
        var nodes = new NodesFlags();
        var heat = new HeatFlags();
        var stress = new StressFlags();
        var surface = new SurfaceFlags();
        var morph = new MorphFlags();
        interpolate.SetAction(interpolate.Parse, (settings, device) =>
            new InterpolateCommand(settings, device, output, messages).Run()
        );
        krige.SetAction(krige.Parse, (settings, device) => new KrigeCommand(settings, device, output, messages).Run());
        nodes.Command.SetAction(parsed => NodesCommand.Run(nodes.Parse(parsed), output, messages));
        heat.Command.SetAction(parsed => HeatCommand.Run(heat.Parse(parsed), output, messages));
        stress.Command.SetAction(parsed => StressCommand.Run(stress.Parse(parsed), output, messages));
        surface.SetAction(surface.Parse, (settings, device) =>
            new SurfaceCommand(settings, device, output, messages).Run()
        );
        morph.Command.SetAction(parsed => new MorphCommand(morph.Parse(parsed), output, messages).Run());
        var root = new Command(
            "rbfgen",
            "Radial basis functions for tables and solids. For a command's options, put --help after its name."
        )
        {
            interpolate.Command,
            krige.Command,
            nodes.Command,
            heat.Command,
            stress.Command,
            surface.Command,
            morph.Command,
            new HelpOption(),
        };

        // An argument that begins with @ is a name, and no file of more arguments.
        ParseResult result = root.Parse(args, new() { ResponseFileTokenReplacer = null });
        return Reporting(messages, () =>
        {
            string? unknown = result
                .Tokens.FirstOrDefault(token =>
                    token is { Type: System.CommandLine.Parsing.TokenType.Argument, Value: ['-', '-', ..] }
                )
                ?.Value;
            if ((unknown is not null || result.Errors.Count > 0) && result.Action is not HelpAction)
            {
                string fault = unknown is null
                    ? result.Errors[0].Message
                    : $"There is no option {Table.Excerpt(unknown)}.";
                throw new InputException($"{fault} For the options, run it with {help}.");
            }

            int status = result.Invoke(
                new()
                {
                    Output = output,
                    Error = messages,
                    EnableDefaultExceptionHandler = false,
                }
            );
            output.Flush();
            return status;
        });
    }

    /// <summary>
    /// Runs a command in the invariant culture, and turns its failure into a message and an exit status.
    /// </summary>
    internal static int Reporting(TextWriter messages, Func<int> command)
    {
        CultureInfo culture = CultureInfo.CurrentCulture;
        try
        {
            CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
            return command();
        }
        catch (Exception failure) when (InputException.IsCurable(failure))
        {
            messages.WriteLine("error: " + Describe(failure));
            return BadInput;
        }
        catch (Exception failure) when (failure is not OperationCanceledException)
        {
            messages.WriteLine(
                "internal error: this is a bug in RbfGen, and no fault of your input. "
                    + $"Please report it, with the command and these lines.\n{failure}"
            );
            return Bug;
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }

    /// <summary>Returns the message, without the name of a C# parameter.</summary>
    internal static string Describe(Exception failure)
    {
        if (failure is ArgumentException { ParamName: { } name })
        {
            return failure.Message.Replace($" (Parameter '{name}')", "", StringComparison.Ordinal);
        }

        return failure.Message;
    }

    internal static void Warn(this TextWriter messages, params IEnumerable<string?> warnings)
    {
        foreach (string warning in warnings.OfType<string>())
        {
            messages.WriteLine("warning: " + warning);
        }
    }

    internal static T WithBar<T>(string label, Func<IProgress<double>, T> work) =>
        Progress.run(label, FuncConvert.FromFunc(work));

    /// <summary>Works on a file's content with a progress bar, and names the file in any refusal.</summary>
    internal static T Working<T>(string label, string source, Func<IProgress<double>, T> work) =>
        Naming(source, () => WithBar(label, work));

    /// <summary>Puts a file's name before the library's errors, which know only points and shapes.</summary>
    internal static T Naming<T>(string source, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception failure)
            when (failure is InputException or InputOutOfRangeException or InsufficientMemoryException
                && !failure.Message.StartsWith(source + ",", StringComparison.Ordinal)
            )
        {
            throw new InputException($"{source}: {Describe(failure)}", failure);
        }
    }

    private static int Main(string[] args) => OnConsole(args, "--help");

    /// <summary>The dotnet command answers a plain --help itself, before a script starts.</summary>
    private static int Script(string[] args) => OnConsole(args, "-- --help");

    private static int OnConsole(string[] args, string help)
    {
        // Each signal still ends the process.
        static PosixSignalRegistration CleaningUpOn(PosixSignal signal) =>
            PosixSignalRegistration.Create(signal, _ => AtomicFile.AbandonAll());
        using PosixSignalRegistration interrupt = CleaningUpOn(PosixSignal.SIGINT);
        using PosixSignalRegistration terminate = CleaningUpOn(PosixSignal.SIGTERM);
        using PosixSignalRegistration hangUp = CleaningUpOn(PosixSignal.SIGHUP);
        using var output = new StreamWriter(new StandardOutput(), bufferSize: 1 << 16) { NewLine = "\n" };
        return Run(args, output, Console.Error, help);
    }
}
