using MathNet.Numerics.IntegralTransforms;
using Complex = System.Numerics.Complex;

namespace RbfGen;

/// <summary>This is periodic convolution of arrays whose first index varies fastest.</summary>
internal static class LatticeTransform
{
    public static int[] Indices(int place, int[] counts)
    {
        var indices = new int[counts.Length];
        for (int axis = 0; axis < counts.Length; axis++)
        {
            (place, indices[axis]) = Math.DivRem(place, counts[axis]);
        }

        return indices;
    }

    public static int Place(IEnumerable<int> indices, int[] counts)
    {
        int place = 0;
        int stride = 1;
        foreach ((int index, int count) in indices.Zip(counts))
        {
            place += index * stride;
            stride *= count;
        }

        return place;
    }

    public static int Size(int[] counts)
    {
        double size = counts.Aggregate(1.0, (product, count) => product * count);
        Memory.Require(
            64 * size,
            FormattableString.Invariant($"A lattice of {size:g3} points"),
            "Use a larger spacing."
        );
        return checked((int)size);
    }

    /// <summary>Multiplies the spectrum of some values by a real factor for each frequency's place.</summary>
    public static double[] Filter(
        double[] values,
        int[] counts,
        Func<int, double> factor,
        CancellationToken cancellation
    )
    {
        Complex[] spectrum = Transformed(Array.ConvertAll(values, value => (Complex)value), counts, cancellation);
        return Array.ConvertAll(
            Transformed([.. spectrum.Select((z, place) => Complex.Conjugate(z) * factor(place))], counts, cancellation),
            z => z.Real / values.Length
        );
    }

    /// <summary>Returns the transform, in place and unscaled. MathNet's managed code has only one dimension.</summary>
    public static Complex[] Transformed(Complex[] values, int[] counts, CancellationToken cancellation)
    {
        for (int axis = 0, stride = 1; axis < counts.Length; stride *= counts[axis++])
        {
            int count = counts[axis];
            int step = stride;
            Workers.For(
                values.Length / count,
                () => new Complex[count],
                [MethodImpl(Jit.Hot)]
                (index, line) =>
                {
                    int start = index / step * step * count + index % step;
                    for (int i = 0; i < count; i++)
                    {
                        line[i] = values[start + i * step];
                    }

                    Fourier.Forward(line, FourierOptions.NoScaling);
                    for (int i = 0; i < count; i++)
                    {
                        values[start + i * step] = line[i];
                    }
                },
                cancellation
            );
        }

        return values;
    }
}
