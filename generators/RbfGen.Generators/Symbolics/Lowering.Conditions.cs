using static RbfGen.Generators.Symbolics.Signs;

namespace RbfGen.Generators.Symbolics;

/// <summary>This part decides each condition, for the case and the piece at hand.</summary>
internal sealed partial class Lowering
{
    /// <summary>A test such as r &lt; 1e-12 usually keeps 0 / 0 away from the origin, and declares no piece.</summary>
    private static readonly Rational GuardRadius = new(1, 100_000_000);

    private static readonly Dictionary<string, Formula> UnitRadius = new() { ["r"] = Formula.Number(1) };

    private bool Holds(Formula test)
    {
        try
        {
            Formula[] args = test.Args;
            return test.Head switch
            {
                "&&" => Holds(args[0]) && Holds(args[1]),
                "||" => Holds(args[0]) || Holds(args[1]),
                "!" => !Holds(args[0]),
                _ => Compare(test.Head, args[0], args[1]),
            };
        }
        catch (FormulaException fault) when (Locate(fault, test))
        {
            throw;
        }
    }

    private bool Compare(string relation, Formula left, Formula right)
    {
        Expr difference = Value(left) - Value(right);
        if (!difference.Varies)
        {
            return assumptions.Holds(relation, Uniform(left), Uniform(right));
        }

        bool Test(string order) => Sign(difference, new(order, Resolved(left), Resolved(right)));
        return relation switch
        {
            "==" => Test("<=") && Test(">="),
            "!=" => !(Test("<=") && Test(">=")),
            _ => Test(relation),
        };
    }

    /// <summary>
    /// Tells whether x &lt; 0, for a function that is continuous where x is 0, so that either side may own that point.
    /// </summary>
    private bool BelowAtKink(Expr x)
    {
        return x.Varies
            ? Sign(x, new("<", Formula.From(x), Formula.Number(0)), isKink: true)
            : assumptions.IsPositive(-x);
    }

    /// <summary>
    /// Decides a test that compares x, which varies, with zero. Its head is one of the four inequalities.
    /// </summary>
    private bool Sign(Expr x, Formula test, bool isKink = false)
    {
        bool wantsNegative = test.Head[0] == '<';
        bool isStrict = test.Head.Length == 1;

        // The strict test is y < 0. One that admits equality is the opposite of that.
        Expr y = wantsNegative == isStrict ? x : -x;
        if (IsNonNegative(y))
        {
            return !isStrict;
        }

        if (Monomial.Binomial(y) is not var (a, b, degree))
        {
            bool isAlwaysBelow = IsPositive(-y) || (isKink && IsNonPositive(y));
            if (!isAlwaysBelow)
            {
                throw Unsupported(x);
            }

            return isStrict;
        }

        if (a.IsZero)
        {
            bool isNegative = assumptions.IsPositive(-b);
            guardsOrigin |= isNegative && !isKink;
            return isNegative == isStrict;
        }

        if (degree.Sign < 0)
        {
            // Multiplying by a power of r keeps the sign.
            (a, b) = (b, a);
            degree = -degree;
        }

        if (IsPositive(-a) && IsNonPositive(b))
        {
            return isStrict;
        }

        bool negativeInside = IsNegativeInside(a, b);
        bool holdsInside = negativeInside == isStrict;
        Formula opposite = isKink ? new(">", test.Args) : new("!", test);
        Formula inside = holdsInside ? test : opposite;
        Budget.Spend(inside.Size);
        string text = FormulaPrinter.Text(inside);
        Edge edge = negativeInside ? new(a, b, degree, text) : new(-a, -b, degree, text);
        if (inSource && !assumptions.IsPositive(-a * b))
        {
            // The integrator joins pieces at their radius, so a source has a case of its own where there is none.
            return assumptions.Holds(test.Head, Uniform(test.Args[0]), Uniform(test.Args[1]));
        }

        return Within(edge, isKink) == holdsInside;
    }

    /// <summary>
    /// Tells whether a + b r^n, if it changes sign at all, goes from negative to positive as r grows.
    /// </summary>
    private bool IsNegativeInside(Expr a, Expr b)
    {
        if (IsNonNegative(b) || IsNonPositive(b))
        {
            return IsNonNegative(b);
        }

        if (IsNonNegative(a) || IsNonPositive(a))
        {
            return IsNonPositive(a);
        }

        return assumptions.IsPositive(b);
    }

    private bool Within(Edge edge, bool isKink)
    {
        if (!keepsGuards && IsGuard(edge))
        {
            dropsGuard = true;
            return false;
        }

        if (region.TryGetValue(edge, out bool isInside))
        {
            return isInside;
        }

        foreach (KeyValuePair<Edge, bool> known in region)
        {
            // Inside a smaller radius is inside this one, and outside a larger radius is outside it.
            if (edge.RatioTo(known.Key) is { } ratio && (ratio == 1 ? isKink : ratio > 1 == known.Value))
            {
                return known.Value;
            }
        }

        openEdge ??= edge;
        return true;
    }

    private static bool IsGuard(Edge edge)
    {
        if (!edge.A.IsNumber || edge.A.Value.Sign > 0 || edge.B.Coefficient.Sign < 0)
        {
            return false;
        }

        // A parameter that scales r, as in Epsilon * r < 1e-12, does not count.
        Expr radius = Algebra.Power(-edge.A / edge.B.Coefficient, (Rational)1 / edge.Degree);
        return radius.IsNumber && !(radius.Value > GuardRadius);
    }

    /// <summary>Returns a formula whose value does not depend on r, as written, with no r left in it.</summary>
    private Formula Uniform(Formula formula) => Resolved(formula).Substitute(UnitRadius);

    /// <summary>Returns the formula as written, but with only the branches that this piece takes.</summary>
    private Formula Resolved(Formula formula)
    {
        Budget.Spend(1);
        Formula[] args = formula.Args;
        switch (formula.Head)
        {
            case Formula.If:
                return Resolved(Holds(args[0]) ? args[1] : args[2]);
            case Formula.Fail or Formula.Solve or Formula.Slope:
                return Formula.From(Value(formula));
            case "min" or "max" when args.Any(arg => Value(arg).Varies):
                return Resolved(Value(formula) == Value(args[0]) ? args[0] : args[1]);
            case "abs" when Value(args[0]).Varies:
                if (Value(formula) == Value(args[0]))
                {
                    return Resolved(args[0]);
                }

                return Value(formula) == -Value(args[0])
                    ? new(Formula.Negative, Resolved(args[0]))
                    : Formula.From(Value(formula));
            default:
                return args.Length == 0 ? formula : new(formula.Head, [.. args.Select(Resolved)]);
        }
    }

    private static FormulaException Unsupported(Expr x) =>
        new(
            Fault.Condition,
            $"the radius at which '{x}' changes sign cannot be found. "
                + "Compare r, or a multiple or power of r, with a radius, as in r < 1 ? ... : 0"
        );
}
