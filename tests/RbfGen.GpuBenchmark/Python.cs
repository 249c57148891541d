using System.ComponentModel;
using System.Diagnostics;
using System.Text.Json;

namespace RbfGen.GpuBenchmark;

/// <summary>This is a time that peers.py has taken. For the case "peak" it is that of one multiply-add.</summary>
internal sealed record Timing(string Peer, string Case, double Seconds, double Error, string Card);

/// <summary>This class runs peers.py, with the Python that PYTHON names or else python3.</summary>
internal static class Python
{
    public static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(Python).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    /// <summary>Returns nothing for a peer that is not installed.</summary>
    public static Timing[] Run(object request)
    {
        string program = Environment.GetEnvironmentVariable("PYTHON") ?? "python3";
        var start = new ProcessStartInfo(program, ["-c", Resource("peers.py")])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        try
        {
            using Process python = Process.Start(start)!;
            python.StandardInput.Write(JsonSerializer.Serialize(request, JsonSerializerOptions.Web));
            python.StandardInput.Close();
            string[] lines = python.StandardOutput.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries);
            return Array.ConvertAll(lines, line =>
                JsonSerializer.Deserialize<Timing>(line, JsonSerializerOptions.Web)!
            );
        }
        catch (Win32Exception)
        {
            Console.Error.WriteLine($"There is no {program}, so there are no peers. Name a Python in PYTHON.");
            return [];
        }
    }
}
