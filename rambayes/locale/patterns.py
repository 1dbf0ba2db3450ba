"""What a Korean message has where the English has a capital letter, or a row's number."""

FIRST_LETTER = "가-힣"
ROW_NUMBER = r"\d행|행:? \d"
