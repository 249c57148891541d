using System.Diagnostics;

namespace RbfGen.Benchmarks;

/// <summary>Times cases as the peers do, by the best of several runs, and prints a row for each.</summary>
internal sealed class Bench
{
    private const string Self = "RbfGen";
    private readonly List<Measurement> all = [];
    private string workload = "";
    private int threads;

    public void Begin(string name, int threadCount, Measurement[] peers)
    {
        (workload, threads) = (name, threadCount);
        all.AddRange(peers);
    }

    /// <param name="name">The case.</param>
    /// <param name="action">What is timed.</param>
    /// <param name="error">Not timed.</param>
    /// <param name="against">Another case to compare with: a peer's, or one of RbfGen's own that has been measured.</param>
    /// <param name="prepare">Runs before each timing.</param>
    /// <param name="runs">The fewest runs.</param>
    /// <param name="times">For a sample of some work, the number of such samples in the whole.</param>
    public T Measure<T>(
        string name,
        Func<T> action,
        Func<T, double>? error = null,
        string? against = null,
        Action? prepare = null,
        int runs = 3,
        double times = 1
    )
    {
        (T result, double best, double spent) = (default!, double.PositiveInfinity, 0);
        for (int run = 0; run < runs || (run < 15 && spent < 2); run++)
        {
            result = default!;
            prepare?.Invoke();
            GC.Collect();
            long start = Stopwatch.GetTimestamp();
            result = action();
            double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
            (best, spent) = (Math.Min(best, times * seconds), spent + seconds);
        }

        Measurement own = new(workload, name, Self, threads, best, error?.Invoke(result));
        Measurement[] others =
        [
            .. all.Where(other => (other.Workload, other.Case, other.Threads) == (workload, against ?? name, threads)),
        ];
        others =
            others.Any(other => other.Peer == Self) && against is not ("total" or "fit-5000" or "evaluate-5000")
                ? [.. others.Where(other => other.Peer == Self)]
                : others;
        all.Add(own);
        string Ratio(Measurement other) =>
            $"{(other.Peer == Self ? "own " + other.Case : other.Peer)} {best / other.Seconds:G3}{(other.Error is { } known && other.Peer != Self ? $" ({known:0.0e+0})" : "")}";
        Console.WriteLine(
            $"| {workload} | {name} | {threads} | {best:G3} | {own.Error:0.0e+0} | {string.Join(", ", others.Select(Ratio))} |"
        );
        return result;
    }

    public void Summarise()
    {
        Console.WriteLine();
        var pairs = all.Where(own => own.Peer == Self)
            .Join(all.Where(peer => peer.Peer == "c"), Key, Key, (own, c) => (Own: own, C: c))
            .ToList();
        foreach (var group in pairs.Where(pair => pair.Own.Workload == "W1").GroupBy(pair => pair.Own.Threads))
        {
            Console.WriteLine(
                $"W1 against tuned C, geometric mean, {group.Key} thread(s): {Math.Exp(group.Average(pair => Math.Log(pair.Own.Seconds / pair.C.Seconds))):G3}"
            );
        }

        foreach (
            var group in pairs
                .Where(pair => pair.Own.Workload is "W1" or "W5")
                .GroupBy(pair => pair.Own.Workload)
                .Where(group => group.DistinctBy(pair => pair.Own.Threads).Count() == 2)
        )
        {
            double Gain(Func<(Measurement Own, Measurement C), Measurement> side) =>
                Math.Exp(2 * group.Select(side).Average(each => Math.Log(each.Seconds) * (each.Threads == 1 ? 1 : -1)));
            Console.WriteLine(
                $"{group.Key}, gain from more threads: RbfGen {Gain(pair => pair.Own):G3}, tuned C {Gain(pair => pair.C):G3}"
            );
        }

        static (string, string, int) Key(Measurement each) => (each.Workload, each.Case, each.Threads);
    }
}
