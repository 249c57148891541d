using System.Diagnostics;
using System.Text.Json;

namespace RbfGen.Benchmarks;

/// <summary>The best time of one case, by RbfGen or by a peer.</summary>
internal sealed record Measurement(
    string Workload,
    string Case,
    string Peer,
    int Threads,
    double Seconds,
    double? Error
);

/// <summary>Runs the script in ../shared/peers, which times tuned C, Numba, NumPy, SciPy and ALGLIB.</summary>
internal sealed class Peers(string script)
{
    public static Peers? Find()
    {
        for (var folder = new DirectoryInfo(AppContext.BaseDirectory); folder is not null; folder = folder.Parent)
        {
            if (Path.Combine(folder.FullName, "shared", "peers", "run") is var script && File.Exists(script))
            {
                return new(script);
            }
        }

        return null;
    }

    public Measurement[] Measure(string workload, int threads)
    {
        if (workload == "NODES")
        {
            return
            [
                .. Run(new("bash", [script, "W5", "--threads", $"{threads}", "--peers", "scipy"]))
                    .Select(each => each with { Workload = workload }),
            ];
        }

        if (workload == "FITS")
        {
            return
            [
                .. Run(new("bash", [script, "W1", "--threads", $"{threads}", "--peers", "c"]))
                    .Select(each =>
                        each with
                        {
                            Workload = workload,
                            Peer = "c on 1e12 pairs",
                            Seconds = 1e4 * each.Seconds,
                            Error = null,
                        }
                    ),
            ];
        }

        if (workload == "KRIGING")
        {
            // The variable names a Python that has scikit-learn and PyKrige.
            string? program = Environment.GetEnvironmentVariable("RBFGEN_KRIGING_PYTHON");
            return program is null ? [] : Run(Python(program, "kriging.py", threads));
        }

        if (workload == "W6")
        {
            // The best Python route: SciPy's tree, Numba's weights, and the faster solver.
            Measurement[] parts = Run(
                new("bash", [script, workload, "--threads", $"{threads}", "--peers", "scipy,numba,pyamg"])
            );
            Measurement[] best =
            [
                .. parts.GroupBy(part => part.Case).Select(stage => stage.MinBy(part => part.Seconds)!),
            ];
            return best.Length == 3
                ? [new(workload, "total", "python", threads, best.Sum(part => part.Seconds), best[^1].Error)]
                : [];
        }

        if (workload.StartsWith('W'))
        {
            return Run(new("bash", [script, workload, "--threads", $"{threads}", "--peers", "c,scipy,numba,alglib"]));
        }

        // The script's Python has SciPy, and the OpenBLAS that the peers use; asking for its help installs it.
        string cache = Environment.GetEnvironmentVariable("RBFGEN_PEERS_CACHE")
            ?? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache", "rbfgen-peers");
        ProcessStartInfo python = Python(
            Path.Combine(cache, "py", "bin", "python"),
            workload == "DENSE" ? "openblas.py" : "matern.py",
            threads
        );
        return workload is "DENSE" or "MATERN"
            ? [.. Run(new("bash", [script, "--help"])), .. File.Exists(python.FileName) ? Run(python) : []]
            : [];
    }

    private static ProcessStartInfo Python(string program, string file, int threads)
    {
        var python = new ProcessStartInfo(program, [Path.Combine(AppContext.BaseDirectory, file), $"{threads}"]);
        python.Environment["OPENBLAS_NUM_THREADS"] = $"{threads}";
        python.Environment.Remove("OPENBLAS_CORETYPE");
        python.Environment.Remove("OPENBLAS_L2_SIZE");
        return python;
    }

    private static Measurement[] Run(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = true;
        using Process child = Process.Start(start)!;
        return
        [
            .. child
                .StandardOutput.ReadToEnd()
                .Split('\n')
                .Where(line => line.StartsWith('{'))
                .Select(line => JsonSerializer.Deserialize<Measurement>(line, JsonSerializerOptions.Web)!),
        ];
    }
}
