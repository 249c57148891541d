namespace RbfGen;

/// <summary>This is an axis-aligned box in any dimension, with faces xmin, xmax, ymin and so on.</summary>
internal sealed class BoxShape(double[] lower, double[] upper) : Shape(lower, upper)
{
    protected override IEnumerable<Patch> Patches
    {
        get
        {
            // Every face of a face is sharp: each parameter is 0, 1 or free, and not all are free. A code's digits in
            // base 3 say which.
            Feature FeatureOf(int code)
            {
                IEnumerable<int> digits = Enumerable
                    .Range(0, Dimension - 1)
                    .Select(k => code / (int)Math.Pow(3, k) % 3);
                return new([.. digits.Select(digit => digit < 2 ? digit : double.NaN)]);
            }

            Feature[] features = [.. Enumerable.Range(0, (int)Math.Pow(3, Dimension - 1) - 1).Select(FeatureOf)];
            return Enumerable
                .Range(0, 2 * Dimension)
                .Select(face => Side(face / 2, face % 2) with { Features = features });
        }
    }

    private Patch Side(int across, int end)
    {
        void Map(ReadOnlySpan<double> u, Span<double> x)
        {
            OnFace(u, x, across, end);
            for (int axis = 0; axis < x.Length; axis++)
            {
                x[axis] = x[axis] == 1 ? Upper[axis] : Lower[axis] + x[axis] * (Upper[axis] - Lower[axis]);
            }
        }

        void Normal(ReadOnlySpan<double> u, ReadOnlySpan<double> x, Span<double> normal)
        {
            normal.Clear();
            normal[across] = 2 * end - 1;
        }

        string axisName = across < 3 ? "xyz"[across].ToString() : $"x{across + 1}";
        return new(Map, Normal, axisName + (end == 0 ? "min" : "max")) { IsRectangle = true };
    }

    public override double Distance(ReadOnlySpan<double> x)
    {
        Span<double> parts = stackalloc double[x.Length];
        for (int axis = 0; axis < x.Length; axis++)
        {
            parts[axis] = Math.Max(Lower[axis] - x[axis], x[axis] - Upper[axis]);
        }

        return OfProduct(parts);
    }
}

/// <summary>
/// This is the unit ball in any dimension. Its surface is a cube's, blown outwards, or in the plane one circle.
/// </summary>
internal sealed class BallShape(int dimension)
    : Shape([.. Enumerable.Repeat(-1.0, dimension)], [.. Enumerable.Repeat(1.0, dimension)])
{
    protected override IEnumerable<Patch> Patches
    {
        get
        {
            if (Dimension == 2)
            {
                return
                [
                    new((u, x) => (x[1], x[0]) = double.SinCosPi(2 * u[0]), (_, x, normal) => x.CopyTo(normal))
                    {
                        Parts = 16,
                    },
                ];
            }

            return Enumerable
                .Range(0, 2 * Dimension)
                .Select(face => new Patch(
                    (u, x) =>
                    {
                        OnFace(u, x, face / 2, face % 2);
                        double square = 0;
                        foreach (ref double coordinate in x)
                        {
                            coordinate = 2 * coordinate - 1;
                            square += coordinate * coordinate;
                        }

                        System.Numerics.Tensors.TensorPrimitives.Divide(x, Math.Sqrt(square), x);
                    },
                    (_, x, normal) => x.CopyTo(normal)
                )
                {
                    Parts = 2,
                });
        }
    }

    public override double Distance(ReadOnlySpan<double> x)
    {
        double square = 0;
        foreach (double coordinate in x)
        {
            square += coordinate * coordinate;
        }

        return Math.Sqrt(square) - 1;
    }
}

/// <summary>This is a cylinder along z from 0 to its length, with the faces start, end and side.</summary>
internal sealed class CylinderShape(double radius, double length)
    : Shape([-radius, -radius, 0], [radius, radius, length])
{
    protected override IEnumerable<Patch> Patches =>
        [
            new(
                (u, x) => Ring(x, radius, u[0], u[1] * length),
                (_, x, normal) => new Vec(x[0], x[1], 0).CopyTo(normal),
                "side"
            )
            {
                Features = [new([double.NaN, 0]), new([double.NaN, 1])],
                Parts = 8,
            },
            new((u, x) => Ring(x, u[1] * radius, u[0], 0), (_, _, normal) => new Vec(0, 0, -1).CopyTo(normal), "start")
            {
                Parts = 8,
            },
            new(
                (u, x) => Ring(x, u[1] * radius, u[0], length),
                (_, _, normal) => new Vec(0, 0, 1).CopyTo(normal),
                "end"
            )
            {
                Parts = 8,
            },
        ];

    public override double Distance(ReadOnlySpan<double> x) =>
        OfProduct([Math.Sqrt(x[0] * x[0] + x[1] * x[1]) - radius, Math.Max(-x[2], x[2] - length)]);

    private static void Ring(Span<double> x, double across, double turn, double along) =>
        new Vec(across * double.CosPi(2 * turn), across * double.SinPi(2 * turn), along).CopyTo(x);
}
