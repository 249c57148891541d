using System.Globalization;
using System.Text;

namespace RbfGen;

/// <summary>This class walks through the words of a text in bytes, and knows where each stands.</summary>
/// <param name="path">What messages call the file.</param>
/// <param name="bytes">The text, in an encoding that extends ASCII.</param>
internal sealed class WordScanner(string path, byte[] bytes)
{
    /// <summary>Gets or sets the place of the next byte.</summary>
    public int Position { get; set; } =
        bytes.AsSpan().StartsWith(Encoding.UTF8.Preamble) ? Encoding.UTF8.Preamble.Length : 0;

    /// <summary>Gets the number of the line, from 1.</summary>
    public int Line { get; private set; } = 1;

    /// <summary>Gets the place of the last word.</summary>
    public int Start { get; private set; }

    public ReadOnlySpan<byte> Word => bytes.AsSpan(Start..Position);

    public string Text => Encoding.UTF8.GetString(Word);

    /// <summary>
    /// Takes the next word of this line, if there is one. A # begins a comment, and a backslash joins lines.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public bool NextWord()
    {
        while (Position < bytes.Length && (IsBlank(bytes[Position]) || bytes[Position] == '\\'))
        {
            if (bytes[Position++] == '\\')
            {
                SkipLine();
            }
        }

        Start = Position;
        while (
            Position < bytes.Length
            && !IsBlank(bytes[Position])
            && bytes[Position] is not ((byte)'\r' or (byte)'\n' or (byte)'#' or (byte)'\\')
        )
        {
            Position++;
        }

        return Position > Start;
    }

    /// <summary>Takes the next word, on this line or a later one. It is false at the end of the text.</summary>
    public bool NextStatement()
    {
        while (!NextWord())
        {
            if (Position == bytes.Length)
            {
                return false;
            }

            SkipLine();
        }

        return true;
    }

    public void SkipLine()
    {
        int length = bytes.AsSpan(Position).IndexOfAny("\r\n"u8);
        Position =
            length < 0
                ? bytes.Length
                : Position + length + (bytes.AsSpan(Position + length).StartsWith("\r\n"u8) ? 2 : 1);
        Line++;
    }

    /// <summary>Returns the rest of the line's words.</summary>
    public List<string> Rest()
    {
        List<string> words = [];
        while (NextWord())
        {
            words.Add(Text);
        }

        return words;
    }

    /// <summary>
    /// Takes a number of this line. These formats have no thousands separators, so a comma is a decimal mark.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public double NextNumber()
    {
        if (!NextWord())
        {
            throw Error("a number is missing. It is damaged or cut short");
        }

        const NumberStyles Style = NumberStyles.Float;
        if (double.TryParse(Word, Style, CultureInfo.InvariantCulture, out double value))
        {
            return value;
        }

        return double.TryParse(Text.Replace(',', '.'), Style, CultureInfo.InvariantCulture, out value)
            ? value
            : throw Error($"'{Table.Excerpt(Text)}' is no number");
    }

    public InvalidDataException Error(string cause) =>
        InputException.InFile($"{path}, line {Line}: {cause}. Export it again.");

    /// <summary>Some programs end a file with zeros, or with the old mark of its end.</summary>
    private static bool IsBlank(byte letter) => letter is (byte)' ' or (byte)'\t' or 0 or 0x1A;
}
