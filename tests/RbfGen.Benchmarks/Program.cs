using RbfGen;
using RbfGen.Benchmarks;

// Times RbfGen and the peers in one run, and prints the ratios. docs/performance.md describes the workloads.
(string Name, Action<Bench> Run)[] workloads =
[
    ("W1", Workloads.Sums),
    ("W2", Workloads.Fills),
    ("W3", Workloads.DenseFit),
    ("W4", Workloads.LocalFits),
    ("W5", Workloads.StencilWeights),
    ("W6", PdeWorkloads.Poisson),
    ("W7", FastWorkloads.AgainstAlglib),
    ("BALL", BallWorkload.AgainstMedusa),
    ("DENSE", Workloads.DenseAlgebra),
    ("SCALE", Workloads.MillionPoints),
    ("NODES", Workloads.MillionNodes),
    ("PLANE", bench => PdeWorkloads.MillionNodes(bench, 2)),
    ("SOLID", bench => PdeWorkloads.MillionNodes(bench, 3)),
    ("TOLERANCES", FastWorkloads.Tolerances),
    ("FAST", FastWorkloads.Sums),
    ("FITS", FastWorkloads.Fits),
    ("ADAPT", AdaptiveWorkloads.All),
    ("SPHERE", SphereWorkloads.All),
    ("OPERATORS", KernelWorkloads.Operators),
    ("MATERN", KernelWorkloads.Matern),
    ("LEGENDRE", KernelWorkloads.Coefficients),
    ("FLAT", KernelWorkloads.FlatStencils),
    ("KRIGING", KrigingWorkloads.AgainstPeers),
    ("FIELD", KrigingWorkloads.MillionPoints),
    ("SCAN", SurfaceWorkloads.Scans),
    ("MORPH", SurfaceWorkloads.Morphing),
    ("CANCEL", Cancellations.All),
];
string[] chosen =
[
    .. args.Where(arg => !arg.StartsWith('-') && !char.IsDigit(arg[0])).Select(arg => arg.ToUpperInvariant()),
];
if (
    chosen.Except(workloads.Select(workload => workload.Name)).Any()
    || args.Any(arg => arg.StartsWith('-') && arg is not ("--threads" or "--rounds" or "--no-peers"))
)
{
    Console.Error.WriteLine(
        $"usage: [{string.Join(' ', workloads.Select(workload => workload.Name))}] [--threads 1,2] [--rounds 3] "
            + "[--no-peers]"
    );
    return 2;
}

string ValueOf(string flag) => args.SkipWhile(arg => arg != flag).ElementAtOrDefault(1) ?? "1";
int[] threadCounts = [.. ValueOf("--threads").Split(',').Select(int.Parse)];
int rounds = int.Parse(ValueOf("--rounds"), System.Globalization.CultureInfo.InvariantCulture);
TextWriter table = Console.Out;
Peers? peers = args.Contains("--no-peers") ? null : Peers.Find();
Console.WriteLine(
    $"{Processor.Name}, with vectors of {Simd.Width} bits.\n"
        + $"Each ratio is RbfGen's time over the peer's.{(peers is null ? " The peers are not at hand." : "")}\n"
);
Console.WriteLine(
    "| workload | case | threads | seconds | error | ratio to the peers (their error) |\n|---|---|---|---|---|---|"
);
var bench = new Bench();
foreach (int threads in threadCounts)
{
    Workers.Count = threads;
    foreach (
        (string name, Action<Bench> run) in workloads.Where(workload =>
            chosen.Length == 0 ? workload.Name is ['W', _] or "BALL" or "DENSE" : chosen.Contains(workload.Name)
        )
    )
    {
        // The two sides take turns, so that a busy spell of the machine does not fall on one alone.
        for (int round = 1; round <= rounds; round++)
        {
            Console.SetOut(round < rounds ? TextWriter.Null : table);
            bench.Begin(name, threads, peers?.Measure(name, threads) ?? []);
            run(bench);
        }
    }
}

bench.Summarise();
return 0;
