using System.CommandLine;

namespace RbfGen.Cli;

/// <summary>A command's arguments. Values are taken as text, and read by <see cref="FlagValues"/>.</summary>
internal abstract class Flags(string name, string description)
{
    public Command Command { get; } = new(name, description);

    /// <summary>Refuses, before any work, an output that cannot be written or that would overwrite another file of the command.</summary>
    public static void RequirePlaces(string?[] inputs, string?[] outputs)
    {
        List<string> taken = [.. inputs.OfType<string>().Where(path => File.Exists(path) && !path.StartsWith("/dev/", StringComparison.Ordinal)).Select(AtomicFile.Resolve)];
        foreach (string path in outputs.OfType<string>())
        {
            taken.Add(AtomicFile.ResolveWritable(path) is var target && !taken.Contains(target) ? target : throw new InputException($"{path}: it is named twice, and would be overwritten. Choose another name."));
        }
    }

    protected static void RequireNodeFile(string? path) => _ = path is null || Path.GetExtension(path).ToLowerInvariant() is ".vtu" or ".csv"
        ? 0
        : throw new InputException($"{path}: --out writes .vtu or .csv. Use one of these endings.");

    protected Option<string[]> Repeated(string flag, string value, string help) => Added(new Option<string[]>(flag) { HelpName = value, Description = help, Arity = ArgumentArity.OneOrMore });

    protected Option<string?> Text(string flag, string value, string help) => Added(new Option<string?>(flag) { HelpName = value, Description = help });

    protected Option<bool> Switch(string flag, string help) => Added(new Option<bool>(flag) { Description = help, Arity = ArgumentArity.Zero });

    private Option<T> Added<T>(Option<T> option)
    {
        Command.Options.Add(option);
        return option;
    }
}
