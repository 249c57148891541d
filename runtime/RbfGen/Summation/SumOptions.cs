namespace RbfGen;

/// <summary>This says how a sum of kernel translates is computed.</summary>
public enum SumMethod
{
    /// <summary>Whichever is estimated to be the quicker. Up to a billion pairs it is the direct sum.</summary>
    Automatic,

    /// <summary>Pair by pair, exact to rounding.</summary>
    Direct,

    /// <summary>
    /// By a fast multipole method, in time that is linear in the points. It needs at most three dimensions, and no
    /// scales.
    /// </summary>
    Fast,
}

/// <summary>This is the choice between direct and fast sums, the accuracy of fast ones, and where they run.</summary>
public sealed record SumOptions
{
    /// <summary>Gets how the sum is computed.</summary>
    public SumMethod Method { get; init; }

    /// <summary>
    /// Gets the error that a fast sum may have, as a share of the largest sum; 1e-10 by default. It is checked against
    /// direct sums at a sample of the targets. Where the terms cancel beyond that, the error is that of rounding.
    /// </summary>
    public double Tolerance { get; init; } = 1e-10;

    /// <summary>
    /// Interpolates a smooth kernel on one box round all points, with this many Chebyshev nodes along each axis. This
    /// then sets the error, in place of the tolerance, and nothing checks it.
    /// </summary>
    public int? SingleBoxOrder { get; init; }

    /// <summary>Gets the device, such as a GPU, that computes every pair in place of the processor.</summary>
    public ComputeDevice? Device { get; init; }

    /// <summary>
    /// Gets the size of what the sums are a part of, which their errors are judged by if they are smaller.
    /// </summary>
    internal double Whole { get; init; }

    internal static SumOptions Checked(SumOptions? options)
    {
        if (options is { Device: not null } and ({ Method: SumMethod.Fast } or { SingleBoxOrder: not null }))
        {
            throw new InputException(
                "A device sums directly. Leave out either the Device, or SumMethod.Fast and SingleBoxOrder.",
                nameof(options)
            );
        }

        if (
            (options ??= new())
                is not (
                    { Tolerance: > 0 and < 1, SingleBoxOrder: null or (> 0 and <= 64) }
                    and not { Method: SumMethod.Direct, SingleBoxOrder: > 0 }
                )
            || !Enum.IsDefined(options.Method)
        )
        {
            throw new InputException(
                "Give one of the methods, a Tolerance between 0 and 1, and for a sum that is not direct a "
                    + "SingleBoxOrder from 1 to 64 or none.",
                nameof(options)
            );
        }

        return options;
    }
}
