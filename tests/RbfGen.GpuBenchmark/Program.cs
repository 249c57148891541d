using RbfGen;
using RbfGen.GpuBenchmark;

// Times W1 on the best OpenCL device beside PyTorch, or its CUDA form through CuPy where OpenCL offers no GPU.
// docs/gpu.md describes the table. The argument is the number of points.
int? given = args is [var text] && int.TryParse(text, out int number) && number > 0 ? number : null;
if (args.Length > 0 && given is null)
{
    Console.Error.WriteLine("usage: RbfGen.GpuBenchmark [POINTS]");
    return 2;
}

Console.WriteLine(
    "| device | kernel | bits | points | seconds | error | over PyTorch | over the processor | share of the peak |"
);
Console.WriteLine("|---|---|---|---|---|---|---|---|---|");
int rows = Measure<Lanes1<float>>() + Measure<Lanes1<double>>();
return rows > 0 ? 0 : 1;

int Measure<T>()
    where T : unmanaged, ILanes<T>
{
    const int OnGpu = 1_000_000,
        OnProcessor = 10_000;
    bool single = T.Bits == Significand.SingleBits;
    using Gpu? device = TryOpen(single);
    bool hasGpu = device is { IsProcessor: false };
    Case[] cases = Case.All(given ?? OnGpu);
    CudaProgram[] programs = Array.ConvertAll(cases, each => each.Program<T>());
    Timing[] peers = Python.Run(
        new
        {
            cases[0].Count,
            single,
            programs,
            withCuda = !hasGpu,
            peak = Peak.Source(WorkShape.OfGpu, T.Bits),
            Peak.Chains,
            WorkShape.Tile,
        }
    );
    Timing? Of(string peer, string name) => Array.Find(peers, timing => timing.Peer == peer && timing.Case == name);

    void Print(Case own, int operations, Timing found, double peak)
    {
        double share = (double)own.Count * own.Count * operations / (found.Seconds * peak);
        double? overPyTorch = found.Seconds / Of("PyTorch", own.Name)?.Seconds;
        double overProcessor = found.Seconds / own.OnProcessor(single);
        Console.WriteLine(
            $"| {found.Card}, {found.Peer} | {own.Name} | {(single ? 32 : 64)} | {own.Count} | {found.Seconds:G3} "
                + $"| {found.Error:0.0e+0} "
                + $"| {overPyTorch:G3} | {overProcessor:G3} | {share:0.00} |"
        );
    }

    if (Of("CUDA", "peak") is { } multiplyAdd)
    {
        foreach ((Case own, CudaProgram program) in cases.Zip(programs))
        {
            Print(own, program.Operations, Of("CUDA", own.Name)!, 1 / multiplyAdd.Seconds);
        }

        return cases.Length;
    }

    if (device is null)
    {
        return 0;
    }

    double ofDevice = Peak.Of(device);
    foreach ((Case own, CudaProgram program) in (hasGpu ? cases : Case.All(given ?? OnProcessor)).Zip(programs))
    {
        (double seconds, double error) = own.On(device);
        Print(own, program.Operations, new("OpenCL", own.Name, seconds, error, device.Name), ofDevice);
    }

    return cases.Length;
}

static Gpu? TryOpen(bool single)
{
    try
    {
        return Gpu.Open(singlePrecision: single);
    }
    catch (InvalidRequestException refusal)
    {
        Console.Error.WriteLine(refusal.Message);
        return null;
    }
}
