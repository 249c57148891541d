using static RbfGen.Generators.Symbolics.Algebra;

namespace RbfGen.Generators.Symbolics;

/// <summary>This class finds the radial F, regular at 0, with Lap F + lambda F = phi.</summary>
internal static class ParticularSolver
{
    /// <summary>Returns a closed form where one is found. Otherwise the equation is added to the tables.</summary>
    /// <param name="equation">The equation.</param>
    /// <param name="tables">The equations that are tabulated so far.</param>
    /// <param name="assumptions">Decides the signs that a closed form needs.</param>
    /// <param name="readsWave">
    /// Whether the source holds a solution of a Helmholtz equation. Saved models have such an F as its table gives it.
    /// </param>
    public static Piecewise Solve(
        TabulatedEquation equation,
        List<TabulatedEquation> tables,
        Assumptions assumptions,
        bool readsWave
    )
    {
        if (!readsWave && Closed(equation, assumptions) is { } closed)
        {
            return closed;
        }

        tables.Add(equation);
        return equation.Source.Map(source =>
            Call(Calculus.Solution, tables.Count - 1, source, equation.Dimension, equation.Lambda, Expr.R)
        );
    }

    private static Piecewise? Closed(TabulatedEquation equation, Assumptions assumptions)
    {
        if (!equation.Lambda.IsZero)
        {
            return HelmholtzSolver.Solve(equation, assumptions);
        }

        Piecewise? solution = Poisson(equation.Source, equation.Dimension, new(assumptions));
        if (
            solution is null
            || !solution.Pieces.Any(piece => piece.Subexpressions().Any(x => x.IsCall(Calculus.Dilog)))
        )
        {
            return solution;
        }

        // Saved models have a solution with a dilogarithm as its table gives it, which is with F(0) = 0.
        Expr inner = Rewrite(solution.Innermost, node => node.IsCall(Calculus.Primitive) ? node.Args[0] : null);
        return Ladder.FiniteLimit(inner) is { } atZero ? solution.Map(piece => piece - atZero) : null;
    }

    /// <summary>
    /// Solves Poisson's equation in closed form, if it can. The flux r^(d-1) F' is the integral of r^(d-1) phi from 0.
    /// Flux and F are continuous where two pieces meet.
    /// </summary>
    private static Piecewise? Poisson(Piecewise source, int dimension, Integrator integrator)
    {
        Expr? FluxOf(Piecewise piece) => integrator.Antiderivative(Power(Expr.R, dimension - 1) * piece.Innermost);
        if (source is not (Smooth or Split { Inside: Smooth, Outside: Smooth }))
        {
            return null;
        }

        if (FluxOf(source) is not { } integral || Ladder.FiniteLimit(integral) is not { } atZero)
        {
            return null;
        }

        Expr innerFlux = integral - atZero;
        if (FromFlux(innerFlux, dimension, integrator) is not { } inner)
        {
            return null;
        }

        if (source is not Split split)
        {
            return new Smooth(inner);
        }

        Expr Jump(Expr inside, Expr outside)
        {
            Expr difference = Rewrite(inside - outside, node => node.IsCall(Calculus.Primitive) ? node.Args[0] : null);
            return Expansion.Tidy(AtRadius(difference, split.Edge.Radius));
        }

        if (
            FluxOf(split.Outside) is not { } beyond
            || FromFlux(beyond + Jump(innerFlux, beyond), dimension, integrator) is not { } outer
        )
        {
            return null;
        }

        return new Split(split.Edge, new Smooth(inner), new Smooth(outer + Jump(inner, outer)));
    }

    private static Expr? FromFlux(Expr flux, int dimension, Integrator integrator)
    {
        Expr slope = Collector.Simplify(flux * Power(Expr.R, 1 - dimension));
        if (integrator.Antiderivative(slope) is not { } solution)
        {
            return null;
        }

        return Collector.Simplify(Calculus.Derivative(solution) - slope).IsZero
            ? solution
            : Call(Calculus.Primitive, solution, slope);
    }
}
