using System.Collections.Concurrent;
using System.Diagnostics;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// This class hands large factorisations and products to MathNet's provider, if that is a native one, it wins a short
/// race against the managed code, and there is memory for the copy that its interface needs. MathNet picks a native
/// provider by itself in a program that references one, unless told otherwise.
/// </summary>
internal static unsafe class NativeProvider
{
    private const int TrialSize = 640;
    private static readonly ConcurrentDictionary<(ILinearAlgebraProvider, string), bool> Races = new();

    /// <summary>Overrides the races, for tests: timing must not decide what a test sees.</summary>
    public static bool? Verdict { get; set; }

    /// <summary>Tells whether the matrix is positive definite, or null if it was left to the managed code.</summary>
    public static bool? Cholesky<T>(Block<T> a)
        where T : unmanaged, ILanes<T>
    {
        if (
            Winner(
                a,
                nameof(Cholesky),
                (provider, x) => provider.CholeskyFactor(x, TrialSize),
                x => RbfGen.Cholesky<Real64>.Managed(x, default)
            )
            is not { } winner
        )
        {
            return null;
        }

        try
        {
            a.Mirror();
            OnCopy(a, copy => winner.CholeskyFactor(copy, a.Rows));
            return true;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }

    public static bool Lu<T>(Block<T> a, int[] pivots)
        where T : unmanaged, ILanes<T>
    {
        ILinearAlgebraProvider? winner = Winner(
            a,
            nameof(Lu),
            (provider, x) => provider.LUFactor(x, TrialSize, new int[TrialSize]),
            x => RbfGen.Lu<Real64>.Managed(x, new int[TrialSize], default)
        );
        if (winner is not null)
        {
            OnCopy(a, copy => winner.LUFactor(copy, a.Rows, pivots));
        }

        return winner is not null;
    }

    /// <summary>Returns the provider that is to compute the product <paramref name="c"/>, if any.</summary>
    public static ILinearAlgebraProvider? ForProduct(Block<Real64> c) =>
        Winner(
            c,
            nameof(ForProduct),
            (provider, x) =>
                provider.MatrixMultiply(x, TrialSize, TrialSize, x, TrialSize, TrialSize, new double[x.Length]),
            x =>
            {
                using var product = Dense<Real64>.Zero(TrialSize, TrialSize);
                Blas<Real64>.Instance.AddProduct(product.All, 1, x, x);
            }
        );

    private static ILinearAlgebraProvider? Winner<T>(
        Block<T> a,
        string operation,
        Action<ILinearAlgebraProvider, double[]> native,
        Action<Block<Real64>> managed
    )
        where T : unmanaged, ILanes<T>
    {
        double entries = (double)a.Rows * a.Columns;
        if (
            typeof(T) != typeof(Real64)
            || Math.Min(a.Rows, a.Columns) < TrialSize
            || entries > Array.MaxLength
            || Current() is not { } provider
            || !Memory.Fits(16 * entries)
        )
        {
            return null;
        }

        if (Verdict ?? Races.GetOrAdd((provider, operation), _ => Time(x => native(provider, x))
                < Time(x =>
                {
                    fixed (double* start = x)
                    {
                        managed(new((Real64*)start, TrialSize, TrialSize));
                    }
                })))
        {
            return provider;
        }

        return null;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static ILinearAlgebraProvider? Current() =>
        LinearAlgebraControl.Provider is var provider and not ManagedLinearAlgebraProvider ? provider : null;

    private static TimeSpan Time(Action<double[]> work) =>
        Enumerable
            .Range(0, 3)
            .Min(_ =>
            {
                double[] definite =
                [
                    .. Enumerable
                        .Range(0, TrialSize * TrialSize)
                        .Select(i => 1.0 / (1 + Math.Abs(i / TrialSize - i % TrialSize))),
                ];
                long start = Stopwatch.GetTimestamp();
                work(definite);
                return Stopwatch.GetElapsedTime(start);
            });

    private static void OnCopy<T>(Block<T> a, Action<double[]> work)
        where T : unmanaged, ILanes<T>
    {
        double[] copy = GC.AllocateUninitializedArray<double>(a.Rows * a.Columns);
        fixed (double* start = copy)
        {
            var view = new Block<T>((T*)start, a.Rows, a.Columns);
            a.CopyTo(view);
            work(copy);
            view.CopyTo(a);
        }
    }
}
