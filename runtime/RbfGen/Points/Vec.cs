namespace RbfGen;

/// <summary>This is a vector in space, or in the plane with Z = 0.</summary>
internal readonly record struct Vec(double X, double Y, double Z)
{
    public double Length => Math.Sqrt(Dot(this, this));

    public Vec Unit => this * (1 / Length);

    /// <summary>Gets its direction, or zero if it has none.</summary>
    public Vec UnitOrZero => Length > 0 ? Unit : default;

    public double Largest => Math.Max(X, Math.Max(Y, Z));

    /// <summary>Gets the first axis of the largest component.</summary>
    public int LargestAxis => ((ReadOnlySpan<double>)[X, Y, Z]).IndexOf(Largest);

    public double this[int axis]
    {
        get
        {
            if (axis == 0)
            {
                return X;
            }

            return axis == 1 ? Y : Z;
        }
    }

    public static Vec Of(ReadOnlySpan<double> x) => new(x[0], x.Length > 1 ? x[1] : 0, x.Length > 2 ? x[2] : 0);

    public static Vec Of(Point x) => new(x[0], x.Dimension > 1 ? x[1] : 0, x.Dimension > 2 ? x[2] : 0);

    public static Vec[] Of(PointSet points) => [.. points.Select(Of)];

    public static Vec Mean(ReadOnlySpan<Vec> points)
    {
        Vec sum = default;
        foreach (Vec point in points)
        {
            sum += point - points[0];
        }

        return points[0] + sum * (1.0 / points.Length);
    }

    /// <summary>Returns the unit vector along an axis.</summary>
    public static Vec Axis(int axis) => default(Vec).With(axis, 1);

    public static PointSet Points(Vec[] points, int dimension) =>
        new(points.Length, dimension, [MethodImpl(Jit.Hot)] (values, axis) =>
        {
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = points[i][axis];
            }
        });

    [MethodImpl(Jit.Inline)]
    public static Vec operator +(Vec a, Vec b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    [MethodImpl(Jit.Inline)]
    public static Vec operator -(Vec a, Vec b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(Jit.Inline)]
    public static Vec operator *(Vec a, double factor) => new(a.X * factor, a.Y * factor, a.Z * factor);

    [MethodImpl(Jit.Inline)]
    public static double Dot(Vec a, Vec b) => a.X * b.X + a.Y * b.Y + a.Z * b.Z;

    [MethodImpl(Jit.Inline)]
    public static Vec Cross(Vec a, Vec b) => new(a.Y * b.Z - a.Z * b.Y, a.Z * b.X - a.X * b.Z, a.X * b.Y - a.Y * b.X);

    [MethodImpl(Jit.Inline)]
    public static Vec Min(Vec a, Vec b) =>
        new(double.MinNative(a.X, b.X), double.MinNative(a.Y, b.Y), double.MinNative(a.Z, b.Z));

    [MethodImpl(Jit.Inline)]
    public static Vec Max(Vec a, Vec b) =>
        new(double.MaxNative(a.X, b.X), double.MaxNative(a.Y, b.Y), double.MaxNative(a.Z, b.Z));

    /// <summary>Returns the angle between two directions, in radians.</summary>
    public static double Angle(Vec a, Vec b) => Math.Atan2(Cross(a, b).Length, Dot(a, b));

    /// <summary>Returns it without its part along a unit vector.</summary>
    public Vec Across(Vec direction) => this - direction * Dot(this, direction);

    /// <summary>Returns two unit vectors that make a right-handed frame with this one.</summary>
    public (Vec First, Vec Second) Tangents()
    {
        // Any direction serves that is far from this one.
        Vec reference = Math.Abs(Z) < 0.7 ? new(0, 0, 1) : new(1, 0, 0);
        Vec first = Cross(reference, this).Unit;
        return (first, Cross(this, first));
    }

    public Point ToPoint() => new([X, Y, Z], 0, 1, 3);

    public Vec With(int axis, double value) => new(axis == 0 ? value : X, axis == 1 ? value : Y, axis == 2 ? value : Z);

    public double[] ToArray(int dimension) => ((ReadOnlySpan<double>)[X, Y, Z])[..dimension].ToArray();

    public void CopyTo(Span<double> x) => ((ReadOnlySpan<double>)[X, Y, Z])[..x.Length].CopyTo(x);

    public string ToString(int dimension) =>
        dimension == 2
            ? FormattableString.Invariant($"({X:G7}, {Y:G7})")
            : FormattableString.Invariant($"({X:G7}, {Y:G7}, {Z:G7})");
}
