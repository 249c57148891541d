namespace RbfGen.CompilerServices;

/// <summary>
/// This is the radius at which one of a kernel's conditions on r changes, exactly as the compiled C# has it.
/// </summary>
public readonly struct Joint
{
    /// <summary>Stands for an infinite square, which series and double-double numbers cannot hold.</summary>
    private const double LargestSquare = 1e305;

    /// <summary>Rounding moves the change by far fewer doubles than this, which is a factor of about 2.</summary>
    private const long WidestSearch = 1L << 52;

    private readonly double radius,
        square;

    private Joint(double radius, double square)
    {
        this.radius = radius;
        this.square = square;
    }

    /// <summary>Tells whether r = 0 is inside.</summary>
    public bool HoldsOrigin => square > 0;

    /// <summary>Gets the radius: 0 if every r is outside, and infinity if every r is inside.</summary>
    public double Radius => radius;

    /// <summary>Finds the joint of a condition that changes where r^degree = crossing, if at all.</summary>
    /// <param name="crossing">The r^degree at which exact arithmetic has the change.</param>
    /// <param name="degree">A positive power.</param>
    /// <param name="isInside">The condition, which holds for the smaller r.</param>
    public static Joint Find(double crossing, double degree, Func<double, bool> isInside)
    {
        double nominal = crossing > 0 ? Math.Pow(crossing, 1 / degree) : 0;
        bool isInRange = nominal >= Distances.Smallest && nominal <= Distances.Largest;
        if (!isInRange || FirstOutside(nominal, isInside) is not { } outside)
        {
            if (isInside(1))
            {
                return new(double.PositiveInfinity, LargestSquare);
            }

            return isInside(0) ? new(Distances.Smallest, Distances.Smallest * Distances.Smallest) : default;
        }

        double square = outside * outside;
        while (Math.Sqrt(Math.BitDecrement(square)) >= outside)
        {
            square = Math.BitDecrement(square);
        }

        return new(Math.Max(nominal, Math.BitDecrement(outside)), square);
    }

    /// <summary>Returns the radii of the joints that divide anything.</summary>
    public static double[] Radii(params Joint[] joints) =>
        [.. joints.Select(joint => joint.radius).Where(radius => radius > 0)];

    /// <summary>Returns the s = r^2 below which a point is inside.</summary>
    public V Square<V>()
        where V : struct, IReal<V>
    {
        // Rounding down to a float would put a point outside that is just inside.
        float single = (float)square;
        if (V.Bits > Significand.SingleBits)
        {
            return square;
        }

        return single < square ? MathF.BitIncrement(single) : single;
    }

    /// <summary>
    /// Returns the support radius of a kernel, from those of the functions that hold inside and outside this joint.
    /// </summary>
    public double Support(double inside, double outside) => outside > radius ? outside : Math.Min(inside, radius);

    /// <summary>
    /// Brackets the change, then bisects. Positive doubles are in the order of their bits. Null if there is no change,
    /// as in E r &lt;= E for E = 0.
    /// </summary>
    private static double? FirstOutside(double nominal, Func<double, bool> isInside)
    {
        bool IsInside(long bits) => isInside(BitConverter.Int64BitsToDouble(bits));
        long centre = BitConverter.DoubleToInt64Bits(nominal);
        long reach = 1;
        while (!IsInside(centre - reach) || IsInside(centre + reach))
        {
            reach *= 2;
            if (reach > WidestSearch)
            {
                return null;
            }
        }

        long inside = centre - reach;
        long outside = centre + reach;
        while (outside - inside > 1)
        {
            long middle = inside + (outside - inside) / 2;
            if (IsInside(middle))
            {
                inside = middle;
            }
            else
            {
                outside = middle;
            }
        }

        return BitConverter.Int64BitsToDouble(outside);
    }
}
