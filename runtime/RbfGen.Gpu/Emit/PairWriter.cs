using System.Globalization;
using System.Text;

namespace RbfGen;

/// <summary>
/// This class writes a trace as the C function pair(). A step that only one side of a choice needs goes into a block
/// for that side, so that the series near r = 0 costs nothing away from it.
/// </summary>
internal sealed class PairWriter
{
    /// <summary>A side of fewer steps than this is quicker to compute than to jump over.</summary>
    private const int StepsWorthAJump = 12;

    private readonly List<Step> steps;
    private readonly Scope?[] scopeOf;
    private readonly Dictionary<int, Scope[]> sidesOf = [];
    private readonly Dictionary<int, string> names = [];
    private readonly StringBuilder text = new();
    private int sidesWritten;

    public PairWriter(List<Step> steps, int[] outputs)
    {
        this.steps = steps;
        scopeOf = new Scope?[steps.Count];
        Scope body = Place(outputs);
        Operations = body.Size;

        Line(0, "FUNCTION void pair(GLOBAL const scalar *c, const real *target, const scalar *centre, real *value)");
        Line(0, "{");
        Write(body, depth: 1);
        foreach ((int k, int output) in outputs.Index())
        {
            Line(1, $"value[{k}] = {Name(output)};");
        }

        Line(0, "}");
    }

    public string Text => text.ToString();

    /// <summary>Gets what the function reads from its array c.</summary>
    public List<double> Constants { get; } = [];

    public int Operations { get; }

    /// <summary>Puts each step that is needed into the innermost scope that holds all its uses.</summary>
    private Scope Place(int[] outputs)
    {
        void Use(int step, Scope scope) => scopeOf[step] = scopeOf[step]?.SharedWith(scope) ?? scope;
        var body = new Scope(null);
        Array.ForEach(outputs, output => Use(output, body));
        for (int step = steps.Count - 1; step >= 0; step--)
        {
            if (scopeOf[step] is not { } scope || steps[step].IsInput)
            {
                continue;
            }

            scope.Prepend(step);
            Scope[] users = [.. Enumerable.Repeat(scope, steps[step].Arguments.Length)];
            if (steps[step].Form == Step.Choice)
            {
                sidesOf[step] = [new(scope), new(scope)];
                users = [scope, scope, .. sidesOf[step]];
            }

            foreach ((int argument, Scope user) in steps[step].Arguments.Zip(users))
            {
                Use(argument, user);
            }
        }

        return body;
    }

    private void Write(Scope scope, int depth)
    {
        foreach (int step in scope.Steps)
        {
            int[] arguments = steps[step].Arguments;
            if (sidesOf.TryGetValue(step, out Scope[]? sides))
            {
                string test = $"{Name(arguments[0])} < {Name(arguments[1])}";
                WriteSide(sides[0], arguments[2], $"ANY({test})", depth);
                WriteSide(sides[1], arguments[3], $"!ALL({test})", depth);
            }

            string value = Spell(step);
            Line(depth, $"real {NewName(step)} = {value};");
        }
    }

    private void WriteSide(Scope side, int result, string isNeeded, int depth)
    {
        if (side.Size < StepsWorthAJump)
        {
            Write(side, depth);
            return;
        }

        string kept = $"side{sidesWritten++}";
        Line(depth, $"real {kept} = REAL(0);");
        Line(depth, $"if ({isNeeded}) {{");
        Write(side, depth + 1);
        Line(depth + 1, $"{kept} = {Name(result)};");
        Line(depth, "}");
        names[result] = kept;
    }

    private string NewName(int step)
    {
        names[step] = $"t{names.Count}";
        return names[step];
    }

    /// <summary>Returns the name of a step's variable. An input has none, and is spelled out.</summary>
    private string Name(int step)
    {
        if (!names.TryGetValue(step, out string? name))
        {
            name = Spell(step);
            names[step] = name;
        }

        return name;
    }

    private string Spell(int step)
    {
        (string form, int[] arguments, double[] data) = steps[step];
        object[] parts = [.. arguments.Select(Name), Constants.Count];
        Constants.AddRange(data);
        return string.Format(CultureInfo.InvariantCulture, form, parts);
    }

    private void Line(int depth, string line) => text.Append(' ', 4 * depth).Append(line).Append('\n');

    /// <summary>This is the function's body, or one side of a choice.</summary>
    private sealed class Scope(Scope? parent)
    {
        private readonly Scope? parent = parent;
        private readonly int depth = parent is null ? 0 : parent.depth + 1;

        /// <summary>Gets its own steps, from the first to the last.</summary>
        public Stack<int> Steps { get; } = [];

        /// <summary>Gets the number of its steps, with those of the scopes within it.</summary>
        public int Size { get; private set; }

        public void Prepend(int step)
        {
            Steps.Push(step);
            for (Scope? scope = this; scope is not null; scope = scope.parent)
            {
                scope.Size++;
            }
        }

        /// <summary>Returns the innermost scope that holds both.</summary>
        public Scope SharedWith(Scope other)
        {
            if (other == this)
            {
                return this;
            }

            return depth >= other.depth ? parent!.SharedWith(other) : SharedWith(other.parent!);
        }
    }
}
