using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RbfGen.Benchmarks;

/// <summary>This class names the processor, and finds how much arithmetic it can do.</summary>
internal static class Processor
{
    private const string Description = "/proc/cpuinfo";

    public static string Name
    {
        get
        {
            string[] lines = File.Exists(Description) ? File.ReadAllLines(Description) : [];
            string? Entry(string key) =>
                lines
                    .Select(line => line.Split(':', StringSplitOptions.TrimEntries))
                    .FirstOrDefault(entry => entry[0] == key)
                    ?[1];
            return Entry("model name") is { } model
                ? $"{model} (family {Entry("cpu family")}, model {Entry("model")})"
                : Environment.GetEnvironmentVariable("PROCESSOR_IDENTIFIER")
                    ?? $"{RuntimeInformation.ProcessArchitecture}";
        }
    }

    /// <summary>Does so many multiply-adds of doubles on one thread, at the processor's limit.</summary>
    public static double MultiplyAdd(double numbers) =>
        Simd.Width switch
        {
            512 => MultiplyAdd<Lanes512<double>>(numbers),
            256 => MultiplyAdd<Lanes256<double>>(numbers),
            _ => MultiplyAdd<Lanes128<double>>(numbers),
        };

    /// <summary>Ten chains that do not wait for one another keep two pipelines full.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double MultiplyAdd<V>(double numbers)
        where V : unmanaged, ILanes<V>
    {
        V half = 0.5;
        V a = 0,
            b = 1,
            c = 2,
            d = 3,
            e = 4,
            f = 5,
            g = 6,
            h = 7,
            i = 8,
            j = 9;
        for (long left = (long)(numbers / 10 / V.Count); left > 0; left--)
        {
            a = V.Fma(half, half, a);
            b = V.Fma(half, half, b);
            c = V.Fma(half, half, c);
            d = V.Fma(half, half, d);
            e = V.Fma(half, half, e);
            f = V.Fma(half, half, f);
            g = V.Fma(half, half, g);
            h = V.Fma(half, half, h);
            i = V.Fma(half, half, i);
            j = V.Fma(half, half, j);
        }

        return (a + b + c + d + e + f + g + h + i + j).Uniform;
    }
}
