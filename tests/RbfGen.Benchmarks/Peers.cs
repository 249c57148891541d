using System.Diagnostics;
using System.Text.Json;

namespace RbfGen.Benchmarks;

/// <summary>This is the best time of one case, by RbfGen or by a peer.</summary>
internal sealed record Measurement(
    string Workload,
    string Case,
    string Peer,
    int Threads,
    double Seconds,
    double? Error
);

/// <summary>This class runs the peers in tests/peers, with the vector instructions that RbfGen uses.</summary>
internal sealed class Peers(string script)
{
    /// <summary>W1 sums 1e8 pairs, and a million points have this many times as many.</summary>
    private const double MillionOverW1 = 1e4;

    public static Peers? Find()
    {
        for (var folder = new DirectoryInfo(AppContext.BaseDirectory); folder is not null; folder = folder.Parent)
        {
            string script = Path.Combine(folder.FullName, "tests", "peers", "run");
            if (File.Exists(script))
            {
                return new(script);
            }
        }

        return null;
    }

    public IEnumerable<Measurement> Measure(string workload, int threads) =>
        workload switch
        {
            ['W', _] or "DENSE" or "MATERN" or "KRIGING" or "SCAN" or "MORPH" => Script(workload, threads),
            "NODES" => Script("W5", threads).Select(search => search with { Workload = workload }),
            "FITS" => Script("W1", threads)
                .Select(sum => new Measurement(
                    workload,
                    sum.Case,
                    "C on 1e12 pairs",
                    threads,
                    MillionOverW1 * sum.Seconds,
                    null
                )),
            "BALL" when threads == 1 => Medusa(),
            _ => [],
        };

    /// <summary>The variable names the program that was compiled from tests/peers/medusa.cpp.</summary>
    private static IEnumerable<Measurement> Medusa() =>
        Environment.GetEnvironmentVariable("RBFGEN_MEDUSA") is { } program
            ? BallWorkload.Spacings.SelectMany(ball => Run(program, $"{ball.Dimension}", $"{ball.Spacing}"))
            : [];

    private Measurement[] Script(string workload, int threads) =>
        Run("bash", script, workload, $"{threads}", $"{Simd.Width}");

    private static Measurement[] Run(string program, params string[] arguments)
    {
        using Process child = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true }
        )!;
        string[] lines = child.StandardOutput.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries);
        child.WaitForExit();
        if (child.ExitCode != 0)
        {
            Console.Error.WriteLine(
                $"{program} {string.Join(' ', arguments)} ended with status {child.ExitCode}, so peers are missing."
            );
        }

        return
        [
            .. lines
                .Where(line => line.StartsWith('{'))
                .Select(line => JsonSerializer.Deserialize<Measurement>(line, JsonSerializerOptions.Web)!),
        ];
    }
}
