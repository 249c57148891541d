namespace RbfGen.Generators.Symbolics;

internal enum Kind
{
    Number,
    Symbol,
    Power,
    Call,
    Product,
    Sum,
}

/// <summary>
/// This is an immutable expression in the canonical form that <see cref="Algebra"/> builds, with structural equality.
/// </summary>
internal sealed class Expr : IEquatable<Expr>, IComparable<Expr>
{
    private const int MaxSize = 2_000_000;
    private readonly ulong hash;

    public Expr(Kind kind, string name, Rational value, Expr[] args, bool varies = false)
    {
        Budget.Spend(1 + args.Length);
        Kind = kind;
        Name = name;
        Value = value;
        Args = args;
        ulong mixed = Mix(
            (ulong)kind,
            kind == Kind.Number
                ? Mix((ulong)(long)(value.Numerator % long.MaxValue), (ulong)(value.Denominator % long.MaxValue))
                : 0
        );
        foreach (char letter in name)
        {
            mixed = Mix(mixed, letter);
        }

        long size = 1;
        foreach (Expr arg in args)
        {
            mixed = Mix(mixed, arg.hash);
            varies |= arg.Varies;
            size += arg.Size;
        }

        hash = mixed;
        Varies = varies;
        if (!(size <= MaxSize))
        {
            throw new FormulaException(Fault.TooCostly, "its derivatives grow too large");
        }

        Size = (int)size;
    }

    public static Expr Zero { get; } = 0;

    public static Expr One { get; } = 1;

    public static Expr Half { get; } = new Rational(1, 2);

    public static Expr Pi { get; } = Symbol("pi");

    /// <summary>Gets the distance r, which is never negative.</summary>
    public static Expr R { get; } = Variable("r");

    public Kind Kind { get; }

    public string Name { get; }

    public Rational Value { get; }

    public Expr[] Args { get; }

    /// <summary>Tells whether it changes from one pair of points to the next. What does not is computed once.</summary>
    public bool Varies { get; }

    /// <summary>Gets the number of nodes, counted as a tree.</summary>
    public int Size { get; }

    public bool IsNumber => Kind == Kind.Number;

    public bool IsZero => IsNumber && Value.Sign == 0;

    public int? AsInt => IsNumber ? Value.ToInt() : null;

    public Expr[] Terms
    {
        get
        {
            if (Kind == Kind.Sum)
            {
                return Args;
            }

            return IsZero ? [] : [this];
        }
    }

    public Expr[] Factors => Kind == Kind.Product ? Args : [this];

    public Expr Base => Kind == Kind.Power ? Args[0] : this;

    public Expr Exponent => Kind == Kind.Power ? Args[1] : One;

    /// <summary>Gets the numeric factor of a term.</summary>
    public Rational Coefficient => Factors[0].IsNumber ? Factors[0].Value : 1;

    public static Expr Symbol(string name) => new(Kind.Symbol, name, default, []);

    public static Expr Variable(string name) => new(Kind.Symbol, name, default, [], varies: true);

    public static implicit operator Expr(Rational value) => new(Kind.Number, "", value, []);

    public static implicit operator Expr(int value) => (Rational)value;

    public static Expr operator +(Expr a, Expr b) => Algebra.Sum([a, b]);

    public static Expr operator -(Expr a) => Algebra.Product([-1, a]);

    public static Expr operator -(Expr a, Expr b) => a + -b;

    public static Expr operator *(Expr a, Expr b) => Algebra.Product([a, b]);

    public static Expr operator /(Expr a, Expr b) => a * Algebra.Power(b, -1);

    public static bool operator ==(Expr? a, Expr? b) => a is null ? b is null : a.Equals(b);

    public static bool operator !=(Expr? a, Expr? b) => !(a == b);

    public bool IsCall(string name) => Kind == Kind.Call && Name == name;

    /// <summary>Returns every distinct subexpression, this one included.</summary>
    public HashSet<Expr> Subexpressions()
    {
        var seen = new HashSet<Expr>();
        var pending = new Stack<Expr>([this]);
        while (pending.Count > 0)
        {
            Expr next = pending.Pop();
            if (seen.Add(next))
            {
                Array.ForEach(next.Args, pending.Push);
            }
        }

        return seen;
    }

    public bool Equals(Expr? other) =>
        ReferenceEquals(this, other)
        || (
            other is not null
            && hash == other.hash
            && Kind == other.Kind
            && Name == other.Name
            && Value == other.Value
            && Args.SequenceEqual(other.Args)
        );

    public override bool Equals(object? obj) => Equals(obj as Expr);

    public override int GetHashCode() => (int)hash;

    /// <summary>Returns an order that is the same in every process, so that the generated text is too.</summary>
    public int CompareTo(Expr other)
    {
        int order = other.IsNumber.CompareTo(IsNumber);
        order = order != 0 ? order : Varies.CompareTo(other.Varies);
        order = order != 0 ? order : Base.Size.CompareTo(other.Base.Size);
        return order != 0 ? order : hash.CompareTo(other.hash);
    }

    public override string ToString() => FormulaPrinter.Text(Formula.From(this));

    /// <summary>Mixes a value into a hash, with the constants of SplitMix64 (Steele, Lea and Flood, 2014).</summary>
    private static ulong Mix(ulong state, ulong value)
    {
        ulong mixed = (state ^ (value + 0x9E3779B97F4A7C15)) * 0xBF58476D1CE4E5B9;
        return (mixed ^ (mixed >> 29)) * 0x94D049BB133111EB + state;
    }
}
